import { ASK_FOR_PITCH } from '../maps/read-grid.js';
import {
  areNormals,
  differInKind,
  extrasAreKnown,
  extrasAreSmall,
  FEW_ROWS,
  followsLine,
  hasCloudColumn,
  isConstant,
  isEven,
  isRaster,
  looksLikeHeights,
  repeatAt,
  share,
  stepsOf,
  type Column,
} from './column-evidence.js';

/** The coordinate columns, or why there are none. A table that may be a grid of heights says so, since its title may settle that. */
export type Verdict =
  { readonly columns: readonly number[] } | { readonly refusal: string; readonly mayBeGrid?: boolean };

/** A sample this long may end before a scan's first line does. */
const LONG_SAMPLE = 500;
/** No cloud has more columns with no names than this, and few have more than the second. */
const [WIDEST, WIDE] = [16, 6];

export const PROFILE = 'so it is a profile and no surface. "surfloop fit-curve" reads it.';

const flagFor = (columns: readonly Column[]): string =>
  `--columns ${columns
    .slice(0, 3)
    .map(({ index }) => index + 1)
    .join()}`;
const firstThree = (columns: readonly Column[]): Verdict => ({
  columns: columns.slice(0, 3).map(({ index }) => index),
});

const rises = ({ values }: Column): boolean => values.length > 2 && stepsOf(values).every((step) => step > 0);
const counts = (column: Column): boolean => rises(column) && share(stepsOf(column.values), (step) => step === 1) >= 0.9;

/** Seconds since 1970, from 2001 to 2096, or their thousandths and less. */
const isClock = ({ values }: Column): boolean =>
  values.length > 1 &&
  values.every((value) => value > 1e12 || (value > 1e9 && value < 4e9)) &&
  stepsOf(values).every((step) => step >= 0);

/** The number of a scan line, or of a point within its line: whole numbers that stand, go up by one, or start again. */
function isTally({ values, isWhole }: Column): boolean {
  const steps = stepsOf(values);
  const isOrderly = steps.every((step, k) => step === 0 || step === 1 || (step < 0 && values[k + 1] <= 1));
  return isWhole && values.length >= 4 && values[0] >= 0 && isOrderly;
}

function eitherOr(what: string, columns: readonly Column[], after: number): Verdict {
  const [first, second] = [columns, columns.slice(after)].map(flagFor);
  return {
    refusal: `column ${columns[0].index + 1} could be x or ${what}. If it is x, pass ${first}, and if not, ${second}.`,
  };
}

function gridRefusal(columns: readonly Column[], isSure: boolean): Verdict {
  const refusal = isSure
    ? `its ${columns.length} columns look like a grid of heights with no axes, and not like x, y and z. ${ASK_FOR_PITCH}`
    : `its ${columns.length} columns have no names, and could be points or a grid of heights. If they are points, name x, y ` +
      `and z, as with ${flagFor(columns)}. If they are a grid, give the distance between its nodes with --pitch.`;
  return { refusal, mayBeGrid: true };
}

/** What the first column is, if it numbers or times the points. */
function leadingColumn(columns: readonly Column[], isLong: boolean): Verdict | undefined {
  const [first, second] = columns;
  const rest = columns.slice(1);
  if (isClock(first)) return unnamedColumns(rest);
  // One long row of a grid rises in x too, but then y stands still.
  if (first.isWhole && first.values[0] >= 0 && rises(first)) {
    if (counts(first) === isConstant(second)) return eitherOr('a point number', columns, 1);
    if (!counts(first)) return firstThree(columns);
    // A second column that counts is x, since no table numbers its points twice.
    return counts(second) ? firstThree(rest) : unnamedColumns(rest);
  }
  if (isTally(first)) {
    const tallies = columns.length > 4 && isTally(second) ? 2 : 1;
    const [asStands, shifted] = [columns, columns.slice(tallies)].map((from) => isRaster(from, isLong));
    const hasFractions = columns.slice(tallies, tallies + 2).some(({ isWhole }) => !isWhole);
    if (
      asStands &&
      (tallies === 2
        ? extrasAreKnown(columns) || (!shifted && extrasAreSmall(columns))
        : !shifted && (second.isWhole || extrasAreKnown(columns)))
    )
      return firstThree(columns);
    if (shifted && hasFractions && (tallies === 2 || !asStands)) return unnamedColumns(columns.slice(tallies));
    return eitherOr('a line or point number', columns, tallies);
  }
  if (rises(first) && first.values.length >= FEW_ROWS && !isConstant(second)) {
    const isSteady =
      share(
        stepsOf(first.values),
        (step) => step > (0.3 * (first.values.at(-1) ?? 0) - 0.3 * first.values[0]) / first.values.length,
      ) > 0.9;
    const isX = extrasAreKnown(columns) || areNormals(columns, 3) || (isLong && followsLine(columns));
    if (isRaster(rest, isLong) || counts(first) || (isSteady && !isX))
      return eitherOr('a time or a number', columns, 1);
  }
  return undefined;
}

/** Finds x, y and z among three or more columns of numbers that no header names. */
export function unnamedColumns(columns: readonly Column[]): Verdict {
  const [first, second] = columns;
  const rows = first.values.length;
  if (columns.length === 3) {
    const isCounter = counts(first) && rows >= FEW_ROWS && first.isWhole && first.values[0] <= 1 && !isConstant(second);
    if (!isClock(first) && !isCounter) return firstThree(columns);
    return {
      refusal: `column ${first.index + 1} ${isCounter ? 'numbers' : 'times'} the rows and only two follow, ${PROFILE}`,
    };
  }
  const isLong = rows >= LONG_SAMPLE;
  const isKnown =
    extrasAreKnown(columns) || extrasAreSmall(columns) || (columns.length <= WIDEST && hasCloudColumn(columns));
  if (rows < 3) {
    if (columns.length <= WIDE) return firstThree(columns);
    if (!isKnown && (rows > 1 || columns.length > WIDEST)) return gridRefusal(columns, rows > 1);
    // So few rows cannot show that a column counts.
    return first.isWhole && !second.isWhole ? eitherOr('a point number', columns, 1) : firstThree(columns);
  }
  const isLabelled = isEven(first.values, 0) && first.isWhole;
  if (!isKnown && looksLikeHeights(columns) && !(isLabelled && columns.length === 4))
    return gridRefusal(columns, columns.length > WIDE || rows < 10 * columns.length);

  const leading = columns.length <= WIDEST ? leadingColumn(columns, isLong) : undefined;
  if (leading) return leading;
  const repeat = columns.length <= WIDEST ? repeatAt(columns) : undefined;
  if (repeat !== undefined) {
    const [targets, others] = [columns, columns.slice(repeat)].map(flagFor);
    return {
      refusal: `its rows hold two points each, such as a target and its measurement. Name the measured one with ${targets} or ${others}.`,
    };
  }
  if (isKnown || (columns.length <= WIDEST && isRaster(columns, isLong)) || differInKind(columns))
    return firstThree(columns);
  return gridRefusal(columns, columns.length > WIDE);
}
