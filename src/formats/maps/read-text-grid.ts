import type { ByteSource } from '../byte-source.js';
import { addWarning, Batcher, countSkipped, scaleAxes, type CloudNotes, type ReadOptions } from '../cloud-reader.js';
import { excerpt } from '../file-error.js';
import { withoutMarkers } from '../markers.js';
import { cellsOf, COMMENT } from '../tables/table-fields.js';
import { parseName } from '../tables/table-header.js';
import type { TableLayout } from '../tables/table-layout.js';
import { looksNumeric, NumberReader } from '../tables/table-numbers.js';
import { titleHeightUnit, titlePitch, titleUnits } from '../tables/table-title.js';
import { commonUnits, factorTo, type StatedUnit, type Units } from '../units.js';
import { countsFromStart, isCell, isSummary, type TextGrid } from './find-text-grid.js';
import { nodeAt, pitchOf } from './read-grid.js';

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
        isSummary(cells[0]) ||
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
