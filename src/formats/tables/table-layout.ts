import type { ReadOptions } from '../cloud-reader.js';
import { excerpt } from '../file-error.js';
import { sameName } from './table-columns.js';
import { COMMENT, DELIMITERS, splitFields, type Delimiter } from './table-fields.js';
import { originOf, parseHeader, withNeighbours, type ColumnName } from './table-header.js';
import { looksNumeric } from './table-numbers.js';

/** How a table is cut into rows and fields. Which of those are coordinates is another question. */
export interface TableLayout {
  readonly delimiter: Delimiter;
  /** The index of the first line of data. */
  readonly firstRow: number;
  /** The usual number of fields in a row. */
  readonly width: number;
  /** Empty if there is no header. */
  readonly names: readonly ColumnName[];
  /** Whether the header names axes, or the columns that the user asks for. */
  readonly namesAxes: boolean;
  /** The other lines above the data. */
  readonly title: readonly string[];
  /** The fields of the sampled rows that have the usual number. */
  readonly rows: readonly (readonly string[])[];
  /** The column that marks each row as nominal or measured, if there are rows of both kinds. */
  readonly originAt?: number;
}

/** A title above the header may hold this many rows that look like data, such as a date. */
const TITLE_ROWS = 3;
/** The delimiter is chosen on so many lines from the end of the sample, which is past any title. */
const TRIAL_LINES = 100;

/** Works out from a table's first lines how it is cut into rows of at least `dimensions` numbers. */
export function findLayout(
  lines: readonly string[],
  dimensions: number,
  options: ReadOptions,
  complain: (message: string) => Error,
): TableLayout {
  const delimiter =
    bestDelimiter(lines.slice(-TRIAL_LINES), dimensions, 0.8 * TRIAL_LINES) ?? bestDelimiter(lines, dimensions, 1);
  if (!delimiter) {
    const first = lines.find((line) => line.trim() !== '');
    const start = first === undefined ? 'The file is empty.' : `It starts with ${excerpt(first)}.`;
    const isProfile = dimensions === 3 && bestDelimiter(lines, 2, Math.max(2, lines.length / 2));
    throw complain(
      `there are no rows of ${dimensions} numbers. ${start}${isProfile ? ' "surfloop fit-curve" reads rows of two.' : ''}`,
    );
  }
  const found = dataRows(lines, delimiter, dimensions);
  const width = commonest([...found.values()].map((fields) => fields.length));
  const firstFull = [...found].find(([, fields]) => fields.length === width)?.[0] ?? 0;
  const isHeaderLine = (line: string): boolean => isHeader(parseHeader(line, delimiter), options, delimiter, width);
  let headerAt = lines.slice(0, firstFull).findLastIndex(isHeaderLine);
  if (headerAt < 0)
    headerAt = lines.slice(0, [...found.keys()].slice(0, TITLE_ROWS + 1).at(-1)).findIndex(isHeaderLine);
  const namesAxes = headerAt >= 0;
  // A first row with one bad field is still a row, and must be counted as skipped.
  const damaged = (line: string): boolean => {
    const fields = COMMENT.test(line) ? [] : splitFields(line, delimiter);
    return fields.length === width && fields.filter(looksNumeric).length >= Math.max(1, dimensions - 1);
  };
  // With no header to end it, a title's rows of numbers are told by their other width.
  const isRow = (index: number): boolean =>
    found.has(index) && (namesAxes || index >= firstFull || found.get(index)?.length === width - 1);
  let firstRow = lines.findIndex((line, index) => index > headerAt && (isRow(index) || damaged(line)));
  // pandas names the columns that have no names 0, 1, 2, after an empty name for its index.
  if (!namesAxes && found.size > 1 && found.get(firstRow)?.every((field, k) => field === (k === 0 ? '' : `${k - 1}`)))
    firstRow++;

  const above = [...lines.keys()].slice(0, firstRow).filter((index) => /[\p{L}\d]/u.test(lines[index]));
  if (!namesAxes)
    headerAt = above.slice(-2).find((index) => isWordRow(parseHeader(lines[index], delimiter), width)) ?? -1;
  const neighbours = above
    .filter((_, k) => above[k - 1] === headerAt || above[k + 1] === headerAt)
    .map((index) => lines[index]);
  const names = headerAt < 0 ? [] : withNeighbours(parseHeader(lines[headerAt], delimiter), neighbours, delimiter);
  const rows = [...found].flatMap(([index, fields]) => (index >= firstRow && fields.length === width ? [fields] : []));
  if (rows.length === 0)
    throw complain(`there are no rows of ${width} fields under the header on line ${headerAt + 1}.`);
  const title = above.flatMap((index) => (index === headerAt ? [] : lines[index]));
  const originAt = [...rows[0].keys()].find(
    (k) => !looksNumeric(rows[0][k]) && new Set(rows.map((fields) => originOf(fields[k])).filter(Boolean)).size === 2,
  );
  const measured = originAt === undefined ? rows : rows.filter((fields) => originOf(fields[originAt]) === 'measured');
  return { delimiter, firstRow, width, names, namesAxes, title, rows: measured, originAt };
}

/** The delimiter that gives the most rows, if that is at least `fewest`. */
function bestDelimiter(lines: readonly string[], dimensions: number, fewest: number): Delimiter | undefined {
  const counts = DELIMITERS.map((delimiter) => dataRows(lines, delimiter, dimensions).size);
  const most = Math.max(...counts);
  return most < fewest ? undefined : DELIMITERS.find((_, k) => counts[k] > 0.9 * most);
}

function dataRows(lines: readonly string[], delimiter: Delimiter, dimensions: number): Map<number, string[]> {
  const rows = new Map<number, string[]>();
  lines.forEach((line, index) => {
    const fields = COMMENT.test(line) ? [] : splitFields(line, delimiter);
    if (fields.length >= dimensions && fields.filter(looksNumeric).length >= dimensions) rows.set(index, fields);
  });
  return rows;
}

export function commonest(values: readonly number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce((best, other) => (other[1] > best[1] ? other : best))[0];
}

const isWordRow = (names: readonly ColumnName[], width: number): boolean =>
  names.length === width && !names.some(({ text }) => looksNumeric(text));

/** A sentence such as "X and Y in mm, Z in um" names axes too, but between blanks it has the wrong number of words. */
function isHeader(
  names: readonly ColumnName[],
  { columns }: ReadOptions,
  delimiter: Delimiter,
  width: number,
): boolean {
  const named = (wanted: string): boolean => !/^\d+$/.test(wanted) && names.some(({ text }) => sameName(text, wanted));
  const isSentence =
    delimiter === ' ' && names.length !== width && names.some(({ text }) => /^(in|units?:?|pitch:?)$/i.test(text));
  return (new Set(names.flatMap(({ axis }) => axis ?? [])).size >= 2 && !isSentence) || (columns?.some(named) ?? false);
}
