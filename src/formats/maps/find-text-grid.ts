import { isEven, stepsOf } from '../tables/column-evidence.js';
import { cellsOf, COMMENT, splitFields, SUMMARY } from '../tables/table-fields.js';
import { commonest, type TableLayout } from '../tables/table-layout.js';
import { eitherMark, looksNumeric } from '../tables/table-numbers.js';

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

export const countsFromStart = (values: readonly number[]): boolean =>
  values[0] <= 1 && values.every((value, k) => value === Math.round(values[0]) + k);

export const isCell = (cell: string): boolean =>
  looksNumeric(cell) || /^(|bad|n\/?a|null|none|#.*|[-*.?]+)$/i.test(cell);

/** Whether a row's label says that a spreadsheet worked it out from the rows above. */
export const isSummary = (label: string): boolean =>
  SUMMARY.test(label) ||
  /^(avg|median|mittelwert|m(in|ax)(imum)?|range|count|s(td?)?\.? ?dev(iation)?)[.:]?$/i.test(label);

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
  const full = rows.filter((row) => row.length === width && !isSummary(row[0]));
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
