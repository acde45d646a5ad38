import type { ReadOptions } from '../cloud-reader.js';
import { excerpt } from '../file-error.js';
import { COMMENT, DELIMITERS, splitFields, type Delimiter } from './table-fields.js';
import { parseHeader, type ColumnName } from './table-header.js';
import { looksNumeric } from './table-numbers.js';
import type { Units } from '../units.js';

export interface TableLayout {
  readonly delimiter: Delimiter;
  /** The index of the first line of data. */
  readonly firstRow: number;
  /** The usual number of fields in a row. */
  readonly width: number;
  readonly columns: readonly number[];
  readonly units: readonly (Units | undefined)[];
  /** The fields of the sampled rows. */
  readonly rows: readonly (readonly string[])[];
}

type Complaint = (message: string) => Error;

/** A title above the header may hold this many rows that look like data, such as a date. */
const TITLE_ROWS = 3;
const AXES = ['x', 'y', 'z'];
const SETTLE = 'Name the coordinate columns with --columns, such as --columns 2,3,4.';

/** Works out from a table's first lines how it is cut into fields, and which hold its `dimensions` coordinates. */
export function findLayout(
  lines: readonly string[],
  dimensions: number,
  options: ReadOptions,
  complain: Complaint,
): TableLayout {
  const cuts = DELIMITERS.map((delimiter) => ({ delimiter, rows: dataRows(lines, delimiter, dimensions) }));
  const most = Math.max(...cuts.map(({ rows }) => rows.size));
  const cut = cuts.find(({ rows }) => rows.size > 0.9 * most);
  if (!cut) {
    const first = lines.find((line) => line.trim() !== '');
    const start = first === undefined ? 'The file is empty.' : `It starts with ${excerpt(first)}.`;
    throw complain(`there are no rows of ${dimensions} numbers. ${start}`);
  }
  const { delimiter } = cut;
  const width = commonest([...cut.rows.values()].map((fields) => fields.length));
  const rows = [...cut.rows.values()].filter((fields) => fields.length === width);
  const firstFull = [...cut.rows].find(([, fields]) => fields.length === width)?.[0] ?? 0;
  const isHeaderLine = (line: string): boolean => isHeader(parseHeader(line, delimiter), options);
  let headerAt = lines.slice(0, firstFull).findLastIndex(isHeaderLine);
  if (headerAt < 0)
    headerAt = lines.slice(0, [...cut.rows.keys()].slice(0, TITLE_ROWS + 1).at(-1)).findIndex(isHeaderLine);
  const names = headerAt < 0 ? [] : parseHeader(lines[headerAt], delimiter);
  // A first row with one bad field is still a row, and must be counted as skipped.
  const damaged = (line: string): boolean => {
    const fields = splitFields(line, delimiter);
    return fields.length === width && fields.filter(looksNumeric).length >= Math.max(1, dimensions - 1);
  };
  const firstRow = lines.findIndex((line, index) => index > headerAt && (cut.rows.has(index) || damaged(line)));

  let columns: number[];
  if (options.columns) columns = chosenColumns(options.columns, names, width, dimensions, complain);
  else if (names.length === 0) columns = columnsByPosition(rows, dimensions, complain);
  else {
    if (delimiter === ',' && width > names.length && rows.every((fields) => !fields.join().includes('.'))) {
      throw complain(
        `the header has ${names.length} columns but the rows have ${width}, so commas may mark both fields and ` +
          'decimals. Save it with semicolons, or name the columns with --columns.',
      );
    }
    if (delimiter === ' ' && names.length !== width) {
      throw complain(`the header has ${names.length} words but the rows have ${width} fields. ${SETTLE}`);
    }
    columns = columnsByName(names, rows, dimensions, complain);
  }
  return { delimiter, firstRow, width, columns, units: columns.map((column) => names.at(column)?.units), rows };
}

function dataRows(lines: readonly string[], delimiter: Delimiter, dimensions: number): Map<number, string[]> {
  const rows = new Map<number, string[]>();
  lines.forEach((line, index) => {
    const fields = COMMENT.test(line) ? [] : splitFields(line, delimiter);
    if (fields.filter(looksNumeric).length >= dimensions) rows.set(index, fields);
  });
  return rows;
}

function commonest(values: readonly number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce((best, other) => (other[1] > best[1] ? other : best))[0];
}

const sameName = (a: string, b: string): boolean => a.trim().toLowerCase() === b.trim().toLowerCase();

function isHeader(names: readonly ColumnName[], { columns }: ReadOptions): boolean {
  const named = (wanted: string): boolean => !/^\d+$/.test(wanted) && names.some(({ text }) => sameName(text, wanted));
  return new Set(names.flatMap(({ axis }) => axis ?? [])).size >= 2 || (columns?.some(named) ?? false);
}

function chosenColumns(
  wanted: readonly string[],
  names: readonly ColumnName[],
  width: number,
  dimensions: number,
  complain: Complaint,
): number[] {
  const columns = wanted.map((name) => {
    const column = /^\d+$/.test(name) ? Number(name) - 1 : names.findIndex(({ text }) => sameName(text, name));
    if (column >= 0 && column < Math.max(width, names.length)) return column;
    const known = names.length > 0 ? names.map(({ text }) => excerpt(text)).join(', ') : `numbered 1 to ${width}`;
    throw complain(`there is no column ${excerpt(name)}. Its columns are ${known}.`);
  });
  if (columns.length !== dimensions || new Set(columns).size !== dimensions) {
    throw complain(`--columns needs ${dimensions} different columns, not ${wanted.join(',')}.`);
  }
  return columns;
}

function numericColumns(rows: readonly (readonly string[])[]): number[] {
  return [...rows[0].keys()].filter((k) => rows.filter((fields) => looksNumeric(fields[k])).length > rows.length / 2);
}

function columnsByName(
  names: readonly ColumnName[],
  rows: readonly (readonly string[])[],
  dimensions: number,
  complain: Complaint,
): number[] {
  const unnamed = numericColumns(rows).filter((column) => names.at(column)?.axis === undefined);
  return AXES.slice(0, dimensions).map((letter, axis) => {
    const all = [...names.keys()].filter((column) => names[column].axis === axis);
    const bare = all.filter((column) => names[column].bare);
    const candidates = [bare, all, unnamed].find((columns) => columns.length > 0) ?? [];
    if (candidates.length === 1) return candidates[0];
    const header = excerpt(names.map(({ text }) => text).join(', '));
    throw complain(`${all.length > 1 ? 'more than one' : 'no'} column is named ${letter} in ${header}. ${SETTLE}`);
  });
}

/** The first numeric columns, unless the first of them numbers the points. */
function columnsByPosition(rows: readonly (readonly string[])[], dimensions: number, complain: Complaint): number[] {
  const numeric = numericColumns(rows);
  if (numeric.length < dimensions) throw complain(`the numbers do not stand in ${dimensions} columns. ${SETTLE}`);
  const [first, second] = numeric.map((column) => rows.map((fields) => fields[column]));
  const steps = first.slice(1).map((field, k) => Number(field) - Number(first[k]));
  const rising = steps.length > 1 && first.every((field) => /^\d+$/.test(field)) && steps.every((step) => step > 0);
  if (numeric.length === dimensions || !rising) return numeric.slice(0, dimensions);
  // One long row of a grid rises in x too, but then y stands still.
  const counting = steps.filter((step) => step === 1).length >= 0.9 * steps.length;
  const oneRow = second.every((field) => field === second[0]);
  if (counting !== oneRow) return numeric.slice(counting ? 1 : 0).slice(0, dimensions);
  throw complain(`the first column could be x or a point number. ${SETTLE}`);
}
