import { mean, median } from '../../linalg/averages.js';

/**
 * What the numbers in a table's first rows say about its columns. The thresholds were set on grids of 4 to 650 columns, smooth and
 * rough, and on clouds with normals, colours, intensities and deviations. Where they leave doubt, the reader asks.
 */

/** One column of the sampled rows. */
export interface Column {
  /** In the table, from 0. */
  readonly index: number;
  readonly values: readonly number[];
  /** Whether every field is written with no decimals. */
  readonly isWhole: boolean;
}

/** Fewer rows than this show no pattern. */
export const FEW_ROWS = 8;

const rms = (values: readonly number[]): number => Math.sqrt(mean(values.map((value) => value * value)));
const ratio = (a: number, b: number): number => (a === b ? 1 : Math.max(a / b, b / a));
export const share = <Item>(items: readonly Item[], holds: (item: Item, k: number) => boolean): number =>
  items.filter(holds).length / Math.max(1, items.length);
export const stepsOf = (values: readonly number[]): number[] => values.slice(1).map((value, k) => value - values[k]);
export const isConstant = ({ values }: Column): boolean => values.every((value) => value === values[0]);

function centred({ values }: Column): number[] {
  const centre = mean(values);
  return values.map((value) => value - centre);
}

const spread = (column: Column): number => (isConstant(column) ? 0 : rms(centred(column)));

/** Whether the values rise or fall in steps that are the same to within `slack` of one. */
export function isEven(values: readonly number[], slack: number): boolean {
  const steps = stepsOf(values);
  const usual = mean(steps);
  return usual !== 0 && steps.every((step) => Math.abs(step - usual) <= slack * Math.abs(usual));
}

/** Neighbouring columns of a grid rise and fall together, by about as much. */
function areRelated(a: Column, b: Column): boolean {
  const [first, second] = [centred(a), centred(b)];
  if (isConstant(a) && isConstant(b)) return true;
  return (
    ratio(spread(a), spread(b)) < 4 && mean(first.map((value, k) => value * second[k])) > 0.8 * spread(a) * spread(b)
  );
}

/** Columns that hold different quantities differ in size or in spread. A few rows must differ more, as chance does much. */
function areUnlike(a: Column, b: Column): boolean {
  const limit = a.values.length < FEW_ROWS ? 8 : 4;
  return !areRelated(a, b) && (ratio(spread(a), spread(b)) > limit || ratio(rms(a.values), rms(b.values)) > 2 * limit);
}

const pairShare = (columns: readonly Column[], holds: (a: Column, b: Column) => boolean): number =>
  share(columns.slice(1), (column, k) => holds(columns[k], column));

export const looksLikeHeights = (columns: readonly Column[]): boolean => pairShare(columns, areRelated) > 0.7;

/**
 * Whether x and y run along lines: one stands still while the other takes even steps.
 * @param mayBeOneLine Whether the sample is so long that it may end before the first line does.
 */
export function isRaster([x, y]: readonly Column[], mayBeOneLine: boolean): boolean {
  return [
    [x, y],
    [y, x],
  ].some(([still, moving]) => {
    const pauses = stepsOf(still.values);
    const strides = stepsOf(moving.values).flatMap((step, k) => (pauses[k] === 0 && step !== 0 ? Math.abs(step) : []));
    const usual = median(strides);
    const even = strides.filter((stride) => Math.abs(stride - usual) < 0.2 * usual).length;
    const places = new Set(x.values.map((value, k) => `${value} ${y.values[k]}`)).size;
    return (
      even >= Math.max(2, 0.5 * pauses.length) && places > 0.9 * x.values.length && (mayBeOneLine || !isConstant(still))
    );
  });
}

const isByte = ({ values, isWhole }: Column): boolean => isWhole && values.every((value) => value >= 0 && value < 256);
const isSmall = ({ values }: Column): boolean => values.every((value) => Math.abs(value) <= 1);
const hasFractions = ({ values }: Column): boolean => share(values, Number.isInteger) < 0.5;

/** Whether the three columns from `at` on hold unit vectors. */
export function areNormals(columns: readonly Column[], at: number): boolean {
  const triple = columns.slice(at, at + 3);
  const isUnit = (_: number, row: number): boolean =>
    Math.abs(Math.hypot(...triple.map(({ values }) => values[row])) - 1) < 0.01;
  return triple.length === 3 && share(triple[0].values, isUnit) > 0.9;
}

/** Whether all columns after the first three are what clouds carry: unit vectors, constants, and whole numbers beside fractions. */
export function extrasAreKnown(columns: readonly Column[]): boolean {
  const [coordinates, extras] = [columns.slice(0, 3), columns.slice(3)];
  const hasDecimals = coordinates.some(({ isWhole }) => !isWhole);
  if (extras.length > 12 || coordinates.filter(isConstant).length > 1) return false;
  for (let k = 0; k < extras.length; k++) {
    const isTag =
      extras[k].isWhole && (hasDecimals || (isByte(extras[k]) && extras.length <= 4 && !coordinates.every(isByte)));
    if (areNormals(extras, k)) k += 2;
    else if (!isTag && !isConstant(extras[k])) return false;
  }
  return true;
}

/** Whether all columns after the first three are intensities, colours or deviations, beside an x and a y that are far larger. */
export function extrasAreSmall([x, y, z, ...extras]: readonly Column[]): boolean {
  const areLarge = [x, y].every(({ values }) => values.some((value) => Math.abs(value) > 2));
  return areLarge && extras.length <= 7 && extras.every((column) => isSmall(column) || (!z.isWhole && isByte(column)));
}

/** Whether some column after the first three is none that a grid of heights has: a normal, or whole numbers beside fractions. */
export function hasCloudColumn(columns: readonly Column[]): boolean {
  const isMeasured = columns.slice(0, 3).some(hasFractions);
  // A grid may have a rim of zeros, or of markers.
  const isTag = (column: Column): boolean => column.values.every(Number.isInteger) && !isConstant(column);
  return columns.some((column, k) => k >= 3 && (areNormals(columns, k) || (isMeasured && isTag(column))));
}

/** Whether the rows follow one line of a scan along x: y only jitters, by less than x's step, and z takes no even steps. */
export function followsLine([x, y, z]: readonly Column[]): boolean {
  const isJitter = (column: Column): boolean => spread(column) < rms(stepsOf(column.values));
  return isJitter(y) && spread(y) < mean(stepsOf(x.values)) && !isJitter(z) && !isEven(z.values, 0.5);
}

/** Whether the columns hold different quantities, or are too few and too long to be a grid. */
export function differInKind(columns: readonly Column[]): boolean {
  const [x, y] = columns;
  if (isConstant(x) && isConstant(y)) return false;
  const isTall = columns.length <= 12 && x.values.length >= 10 * columns.length && pairShare(columns, areRelated) < 0.5;
  // A grid may have a rim of zeros, so the first and last columns are no evidence if they are constant.
  const inner = columns.filter((column, k) => !isConstant(column) || (k > 0 && k < columns.length - 1));
  return isTall || (!areRelated(x, y) && pairShare(inner, areUnlike) >= 0.25);
}

/** Where a later triple of columns nearly repeats the first, as measured points do their targets. */
export function repeatAt(columns: readonly Column[]): number | undefined {
  const follows = (a: Column, b: Column): boolean =>
    rms(a.values.map((value, k) => value - b.values[k])) < 0.05 * spread(a);
  return [3, 6].find(
    (at) =>
      at + 3 <= columns.length && [0, 1, 2].filter((axis) => follows(columns[axis], columns[at + axis])).length >= 2,
  );
}

/** Whether points lie on a surface: one coordinate hardly varies, or it is like that of the nearest point in the other two. */
export function lieOnSurface(triple: readonly Column[]): boolean {
  const spreads = triple.map(spread);
  const count = Math.min(300, triple[0].values.length);
  return triple.some(({ values: heights }, axis) => {
    const [a, b] = [1, 2].map((k) => (axis + k) % 3);
    if (axis === 2 && ratio(spreads[a], spreads[b]) < 10 && 10 * spreads[axis] < Math.min(spreads[a], spreads[b]))
      return true;
    const gap = (k: number, i: number, j: number): number =>
      (triple[k].values[i] - triple[k].values[j]) / (spreads[k] || 1);
    const misses = Array.from({ length: count }, (_, i) => {
      const distances = heights
        .slice(0, count)
        .map((_, j) => (i === j ? Infinity : Math.hypot(gap(a, i, j), gap(b, i, j))));
      return Math.abs(gap(axis, i, distances.indexOf(Math.min(...distances))));
    });
    // Unrelated values give a median of about 0.95.
    return median(misses) < 0.5;
  });
}
