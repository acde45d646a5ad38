import { excerpt } from '../file-error.js';
import { FEW_ROWS, isRaster, lieOnSurface, type Column } from './column-evidence.js';
import type { ColumnName } from './table-header.js';
import { eitherMark, looksNumeric } from './table-numbers.js';
import { PROFILE, unnamedColumns, type Verdict } from './unnamed-columns.js';

type Rows = readonly (readonly string[])[];

const AXES = ['x', 'y', 'z'];
const SETTLE = 'Name the coordinate columns with --columns.';

export const sameName = (a: string, b: string): boolean => a.trim().toLowerCase() === b.trim().toLowerCase();
const listed = (names: readonly ColumnName[]): string => excerpt(names.map(({ text }) => text).join(', '));

/** The columns that mostly hold numbers. Their values are those of the rows that hold one in each, less any markers of no return. */
export function numericColumns(rows: Rows): Column[] {
  const indices = [...rows[0].keys()].filter(
    (k) => rows.filter((fields) => looksNumeric(fields[k])).length > rows.length / 2,
  );
  const parsed = rows.map((fields) => indices.map((k) => eitherMark(fields[k])));
  const isPlain = (values: readonly number[]): boolean =>
    values.every((value) => Math.abs(value) < 1e30 && !/^-9{3}[9.]*$/.test(String(value))) &&
    values.slice(0, 3).some((value) => value !== 0);
  const plain = [...rows.keys()].filter((row) => (row === 0 ? parsed[0].every(Number.isFinite) : isPlain(parsed[row])));
  const kept = plain.length >= Math.min(3, rows.length) ? plain : [...rows.keys()];
  return indices.map((index, k) => ({
    index,
    values: kept.map((row) => (Number.isFinite(parsed[row][k]) ? parsed[row][k] : 0)),
    isWhole: kept.every((row) => /^[-+]?\d+$/.test(rows[row][index])),
  }));
}

/** The columns that the user names. */
export function chosenColumns(
  wanted: readonly string[],
  names: readonly ColumnName[],
  width: number,
  dimensions: number,
): Verdict {
  const columns = wanted.map((name) =>
    /^\d+$/.test(name) ? Number(name) - 1 : names.findIndex(({ text }) => sameName(text, name)),
  );
  const missing = columns.findIndex((column) => column < 0 || column >= Math.max(width, names.length));
  if (missing >= 0) {
    const known =
      names.length > 0
        ? names
            .slice(0, 30)
            .map(({ text }) => excerpt(text))
            .join(', ')
        : `numbered 1 to ${width}`;
    return { refusal: `there is no column ${excerpt(wanted[missing])}. Its columns are ${known}.` };
  }
  if (columns.length === dimensions && new Set(columns).size === dimensions) return { columns };
  return { refusal: `--columns needs ${dimensions} different columns, not ${wanted.join(',')}.` };
}

/** The columns of a header that names two axes or three. A measured column comes before a plain one, and a nominal one comes last. */
export function columnsByName(names: readonly ColumnName[], rows: Rows, dimensions: number): Verdict {
  const numeric = [...rows[0].keys()].filter((k) => rows.some((fields) => looksNumeric(fields[k])));
  const spare = numeric.filter(
    (k) =>
      names.at(k)?.axis === undefined && !names.at(k)?.isOther && !/^(point|#|[ijk]|)$/i.test(names.at(k)?.text ?? 'z'),
  );
  const spareMeasured = spare.filter((k) => names.at(k)?.origin === 'measured');
  const columns: number[] = [];
  for (const [axis, letter] of AXES.slice(0, dimensions).entries()) {
    const all = [...names.keys()].filter((k) => names[k].axis === axis);
    const plain = all.filter((k) => !names[k].origin);
    const isHeight = axis === dimensions - 1;
    const ranks = [
      all.filter((k) => names[k].origin === 'measured'),
      isHeight && all.length > 0 ? spareMeasured.map(() => -1) : [],
      plain.filter((k) => names[k].bare),
      plain,
      all,
      spareMeasured,
      spare.filter((k) => !names.at(k)?.origin),
    ];
    const candidates = ranks.find(({ length }) => length > 0) ?? [];
    if (candidates.includes(-1))
      return {
        refusal: `${excerpt(names[spareMeasured[0]].text)} is measured, and does not say along which axis. ${SETTLE}`,
      };
    if (candidates.length === 0) return { refusal: `no column of ${listed(names)} can be ${letter}, ${PROFILE}` };
    if (candidates.length > 1)
      return {
        refusal: `${all.length > 1 ? 'more than one' : 'no'} column is named ${letter} in ${listed(names)}. ${SETTLE}`,
      };
    columns.push(candidates[0]);
  }
  const measured = columns.map((k) => names.at(k)?.origin === 'measured');
  if (
    measured[0] &&
    measured[1] &&
    dimensions === 3 &&
    !measured[2] &&
    names.filter(({ axis }) => axis === 0).length > 1
  )
    return { refusal: `${listed(names)} has a measured x and y, and no measured z. Export that too.` };
  if (
    columns.every((k) => names.at(k)?.origin === 'nominal') &&
    numeric.some((k) => !columns.includes(k) && /dev|abw|err|delta/i.test(names.at(k)?.text ?? ''))
  )
    return {
      refusal: `${listed(names)} has nominal points and deviations, and no measured points. Export the measured x, y and z.`,
    };
  return { columns };
}

/** The columns of a table whose header, if it has one, names no axes. */
export function columnsByEvidence(names: readonly ColumnName[], rows: Rows, dimensions: number): Verdict {
  const numeric = numericColumns(rows);
  if (numeric.length < dimensions) return { refusal: `the numbers do not stand in ${dimensions} columns.` };
  if (dimensions === 2 && numeric.length <= 3) {
    const [{ isWhole, values }] = numeric;
    const isNumbered =
      numeric.length === 3 && isWhole && values.length > 2 && values.every((value, k) => value === values[0] + k);
    return {
      columns: numeric
        .slice(Number(isNumbered))
        .slice(0, 2)
        .map(({ index }) => index),
    };
  }
  const axisAt = [...rows[0].keys()].find((k) =>
    ['X', 'Y', 'Z'].every((letter) => rows.some((fields) => fields[k].toUpperCase() === letter)),
  );
  if (axisAt !== undefined)
    return {
      refusal: `column ${axisAt + 1} names an axis in each row, as a report does. Export the points with x, y and z on one row.`,
    };

  const possible = numeric.filter(({ index }) => !names.at(index)?.isOther && names.at(index)?.origin !== 'nominal');
  if (possible.length < 3) return { refusal: `its columns are ${listed(names)}, which are not three coordinates.` };
  const verdict = unnamedColumns(possible);
  if ('refusal' in verdict) return verdict;
  // Names such as "col1" or "u" say nothing, but words may well say that these are no coordinates.
  const triple = possible.filter(({ index }) => verdict.columns.includes(index));
  const areWords = triple.every(({ index }) => /^\D{3,}$/.test(names.at(index)?.text ?? '') && !names[index].unit);
  if (areWords && triple[0].values.length >= FEW_ROWS && !isRaster(triple, true) && !lieOnSurface(triple)) {
    const numbers = verdict.columns.map((index) => index + 1).join();
    return {
      refusal: `its columns are ${listed(names)}, and their numbers lie on no surface. If they are x, y and z all the same, pass --columns ${numbers}.`,
    };
  }
  return { columns: verdict.columns.slice(0, dimensions) };
}
