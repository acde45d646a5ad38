import { significant } from '../significant.js';

/** Thirteen digits keep a micrometre in survey coordinates, and drop the noise of rounding. */
const digits = (value: number): string => String(significant(value, 13));

/** A spreadsheet takes a field that starts with one of these for a formula. An apostrophe before it keeps it text. */
const FORMULA = /^\s*[=+\-@]|^[\t\r]/;

function text(field: string): string {
  const safe = FORMULA.test(field) && Number.isNaN(Number(field)) ? `'${field}` : field;
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

export const csvLine = (fields: readonly (string | number)[]): string =>
  `${fields.map((field) => (typeof field === 'number' ? digits(field) : text(field))).join(',')}\n`;
