import type { ByteSource } from '../byte-source.js';
import { addWarning, Batcher, countSkipped, scaleAxes, type CloudNotes, type ReadOptions } from '../cloud-reader.js';
import { excerpt } from '../file-error.js';
import { withoutMarkers } from '../markers.js';
import { isEven, stepsOf } from '../tables/column-evidence.js';
import { cellsOf, COMMENT, splitFields } from '../tables/table-fields.js';
import { parseName } from '../tables/table-header.js';
import { commonest, type TableLayout } from '../tables/table-layout.js';
import { eitherMark, looksNumeric, NumberReader } from '../tables/table-numbers.js';
import { titleHeightUnit, titlePitch, titleUnits } from '../tables/table-title.js';
import { commonUnits, factorTo, type StatedUnit, type Units } from '../units.js';
import { nodeAt, pitchOf } from './read-grid.js';

/** A table of heights, as a spreadsheet or a profiler saves it. */
export interface TextGrid {
  /** The index of the line that holds the first row of heights. */
  readonly firstRow: number;
  readonly columns: number;
  /** The fields across the top, if the grid has axes. Each row then starts with its own place. */
  readonly across?: readonly string[];
  /** The cell where the axes meet, such as "Y\X". */
  readonly corner?: string;
  /** Whether each row starts with a label or its number, and not with a height. */
  readonly isLabelled: boolean;
}

const isMonotonic = (values: readonly number[]): boolean =>
  [1, -1].some((sign) => stepsOf(values).every((step) => sign * step > 0));
/** A long axis may have one damaged place, whose column is then left out. */
const isAxis = (places: readonly number[]): boolean => {
  const whole = places.filter(Number.isFinite);
  return isMonotonic(whole.length >= Math.max(4, places.length - 1) ? whole : places);
};
const countsFromStart = (values: readonly number[]): boolean =>
  values[0] <= 1 && values.every((value, k) => value === Math.round(values[0]) + k);
const isCell = (cell: string): boolean => looksNumeric(cell) || /^(|bad|n\/?a|null|none|#.*|[-*.?]+)$/i.test(cell);

/** The grid, if some line at the top holds the places of the columns, and the rows under it start with theirs. */
export function gridWithAxes(sample: readonly string[], { delimiter, firstRow }: TableLayout): TextGrid | undefined {
  const lines = [...sample.keys()].filter((index) => /\d/.test(sample[index]) && !COMMENT.test(sample[index]));
  const start = lines.indexOf(firstRow);
  for (const at of [start - 2, start - 1, start, start + 1].filter((index) => index >= 0 && index < lines.length)) {
    const fields = splitFields(sample[lines[at]], delimiter);
    if (fields.length < 3 || !isAxis(fields.slice(1).map(eitherMark))) continue;
    const below = lines.slice(at + 1, at + 50).map((index) => splitFields(sample[index], delimiter));
    const rows = placedRows(below.map((row) => row.map(eitherMark)));
    const hasCorner = rows.every(({ length }) => length <= fields.length);
    const [corner, across] = hasCorner ? [fields[0], fields.slice(1)] : ['', fields];
    const [xs, ys] = [across.map(eitherMark), rows.map(([y]) => y)];
    const widest = Math.max(...rows.map(({ length }) => length)) - 1;
    if (rows.length < 2 || !isAxis(xs) || !isMonotonic(ys) || widest > xs.length || widest < xs.length / 2) continue;
    // A table of points whose columns are only numbered has the same shape.
    if (xs.length === 3 && countsFromStart(xs) && countsFromStart(ys) && rows.length > 3) continue;
    if (areAxes(corner, hasCorner, xs, rows))
      return { firstRow: lines[at] + 1, columns: xs.length, across, corner, isLabelled: true };
  }
  return undefined;
}

/** The rows that start with a place, up to the first that does not. One such row is only damaged, if the places go on after it. */
function placedRows(rows: readonly number[][]): number[][] {
  const placed = rows.filter(([y]) => Number.isFinite(y));
  if (placed.length >= rows.length - 1 && isMonotonic(placed.map(([y]) => y))) return placed;
  const end = rows.findIndex(([y]) => !Number.isFinite(y));
  return rows.slice(0, end < 0 ? undefined : end);
}

/** A first row may rise by chance. It is an axis if its corner says so, or if it is even and unlike the heights below. */
function areAxes(
  corner: string,
  hasCorner: boolean,
  xs: readonly number[],
  rows: readonly (readonly number[])[],
): boolean {
  if (/[\\/|]/.test(corner) && !/n\/a|^#/i.test(corner)) return true;
  if (!looksNumeric(corner) || /nan/i.test(corner))
    return xs.length >= 5 || (xs.length >= 3 && ((hasCorner && corner === '') || isEven(xs, 0.02)));
  const ys = rows.map(([y]) => y);
  const change = (from: readonly number[], to: readonly number[]): number =>
    xs.reduce((sum, _, k) => sum + (Math.abs(from[k] - to[k]) || 0), 0);
  const [first, second] = rows.map((row) => row.slice(1));
  const isPlaceholder = [0, xs.length].includes(eitherMark(corner));
  const mayBePoints = xs.length < 4 && (!isPlaceholder || countsFromStart(ys) || xs.length < 3);
  const isRegular = (isEven(xs, 0.02) && isEven(ys, 0.02)) || (isPlaceholder && xs.length >= 5);
  return !mayBePoints && isRegular && rows.length >= 3 && change(xs, first) > 4 * change(first, second);
}

/** The table as heights alone. Its rows may be labelled or numbered, and so may its columns. */
export function gridWithoutAxes(sample: readonly string[], { delimiter, firstRow }: TableLayout): TextGrid {
  const cells = sample.map((line) => (COMMENT.test(line) ? [] : cellsOf(line, delimiter)));
  const rows = cells.slice(firstRow).filter((row) => row.some(looksNumeric));
  const width = commonest(rows.map(({ length }) => length));
  const full = rows.filter(({ length }) => length === width);
  const [first, second] = [0, 1].map((k) => full.map((row) => eitherMark(row[k])));
  const isNumbered =
    full.length > 2 && countsFromStart(first) && !isEven(second, 0.02) && full.every(([cell]) => /^\d+$/.test(cell));
  const isLabelled = isNumbered || full.every(([cell]) => !isCell(cell));
  const isRow = (row: readonly string[]): boolean =>
    row.length === width && row.slice(Number(isLabelled)).every(isCell) && row.some(looksNumeric);
  // Rows that are mostly missing may stand above the first that looks like data, and a title's rows of numbers below it.
  let start = cells.findIndex((row, index) => index >= firstRow && row.length === width);
  while (start > 0 && isRow(cells[start - 1]) && cells[start - 1].some((cell, k) => k > 0 && cell !== `${k - 1}`))
    start--;
  // Some programs end each row with a delimiter.
  const columns = width - Number(isLabelled) - Number(full.every((row) => row[width - 1] === ''));
  return { firstRow: start, columns, isLabelled };
}

/** Where the nodes lie, and what brings x, y and z into one unit. */
interface Frame {
  readonly units?: Units;
  readonly factors: readonly number[];
  readonly pitch?: readonly number[];
}

function frameOf(grid: TextGrid, title: readonly string[], options: ReadOptions): Frame {
  const stated: (StatedUnit | undefined)[] = titleUnits(title).map((unit) => parseName(grid.corner ?? '').unit ?? unit);
  stated[2] = titleHeightUnit(title) ?? stated[2];
  const [given, titled] = [pitchOf(options), titlePitch(title)];
  if (grid.across || given || !titled) return { ...commonUnits(stated), pitch: given };
  const lateral = titled.map(({ unit }, axis) => unit ?? stated[axis]);
  // A pitch of 3.7e-7 m is better given in micrometres.
  const isTiny =
    lateral[0] !== undefined && titled[0].pitch * factorTo('mm', lateral[0]) < 0.1 && lateral[0][0] === 'm';
  const { units, factors } = commonUnits([
    ...(isTiny ? [['um', 1] as const] : []),
    ...lateral,
    stated[2] ?? lateral[0],
  ]);
  return { units, factors: factors.slice(-3), pitch: titled.map(({ pitch }) => pitch) };
}

/** @param lines All of the file's lines. A grid with no axes needs a pitch, in the options or in its title. */
export function* readTextGrid(
  source: ByteSource,
  notes: CloudNotes,
  options: ReadOptions,
  grid: TextGrid,
  { delimiter, rows }: TableLayout,
  sample: readonly string[],
  lines: Iterable<string>,
): Generator<Float64Array> {
  const { firstRow, columns, isLabelled } = grid;
  const {
    units,
    factors,
    pitch = [1, 1],
  } = frameOf(grid, sample.slice(0, firstRow - Number(grid.across !== undefined)), options);
  const { read } = new NumberReader(source, rows.slice(0, 20).flat(), delimiter, options.decimal);
  const stated = grid.across?.map((field) => read(field, firstRow));
  const isIndexed = !stated || (countsFromStart(stated) && options.pitch !== undefined);
  const isTurned = /^\W*x.*[\\/|].*y/i.test(grid.corner ?? '') && !isIndexed;
  const across = isIndexed
    ? Array.from({ length: columns }, (_, k) => nodeAt({ start: 0, step: pitch[0] }, k))
    : stated;
  if (!isIndexed && countsFromStart(stated))
    addWarning(notes, 'its axes go up by 1, and were taken for lengths. If they only number the nodes, pass --pitch.');
  notes.units = units;
  let row = 0;

  function* nodes(): Generator<Float64Array> {
    const batcher = new Batcher(notes, 'line');
    let [number, endedAt, previous, direction] = [0, 0, NaN, 0];
    for (const line of lines) {
      if (++number <= firstRow || line.trim() === '' || COMMENT.test(line)) continue;
      const cells = cellsOf(line, delimiter);
      const heights = cells.slice(Number(isLabelled));
      const y = isIndexed ? nodeAt({ start: 0, step: pitch[1] }, row) : read(cells[0], number);
      if (isLabelled && cells.every((cell) => cell === '')) continue;
      if (
        !Number.isFinite(y) ||
        (!heights.some(looksNumeric) && !heights.every(isCell)) ||
        (!isLabelled && !isCell(cells[0]) && /^\p{L}{3}/u.test(cells[0]))
      ) {
        if (heights.some(looksNumeric)) countSkipped(notes, 'line', number);
        if (isIndexed || cells[0] === '' || cells[0] === grid.corner) endedAt ||= number;
        continue;
      }
      if (endedAt > 0)
        throw source.error(
          `line ${endedAt} ends the grid, and another follows on line ${number}. Save the heights alone.`,
        );
      if (
        (heights.length < columns && (isIndexed || delimiter === ' ')) ||
        heights.slice(columns).some((cell) => cell !== '')
      )
        throw source.error(
          `line ${number} has ${heights.length} heights, where the grid has ${columns} columns: ${excerpt(line)}.`,
        );
      if (row > 0 && Math.sign(y - previous) !== (direction ||= Math.sign(y - previous)))
        throw source.error(
          `the places down the side turn back on line ${number}, so the file holds more than one grid.`,
        );
      [previous, row] = [y, row + 1];
      for (let k = 0; k < columns; k++) {
        const z = read(heights.at(k), number);
        if (isTurned ? batcher.add(y, across[k], z, number) : batcher.add(across[k], y, z, number))
          yield batcher.flush();
      }
    }
    yield batcher.flush();
  }
  for (const batch of withoutMarkers(nodes(), notes)) yield scaleAxes(batch, factors);
  const [x, y] = pitch.map((step, axis) => Number((step * factors[axis]).toPrecision(12)));
  const placed = isIndexed
    ? `at a pitch of ${x} x ${y}, x along each row`
    : `with ${isTurned ? 'y' : 'x'} across the top`;
  notes.format = `a grid of ${columns} x ${row} heights ${placed}`;
}
