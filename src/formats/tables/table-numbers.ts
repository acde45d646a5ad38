import type { ByteSource } from '../byte-source.js';
import { excerpt } from '../file-error.js';
import { FEW_ROWS } from './column-evidence.js';
import type { Delimiter } from './table-fields.js';

export type DecimalMark = '.' | ',';

const PLAIN = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const NO_VALUE = /^[-+]?(nan|inf(inity)?)$/i;
const GROUPED: Record<DecimalMark, RegExp> = {
  '.': /^[-+]?[1-9]\d{0,2}([,'’ \u00a0\u202f]\d{3})+(\.\d*)?$/,
  ',': /^[-+]?[1-9]\d{0,2}([.'’ \u00a0\u202f]\d{3})+(,\d*)?$/,
};

/** NaN if the field is no number with that decimal mark. Thousands may be grouped. */
export function parseNumber(field: string | undefined, mark: DecimalMark): number {
  if (field === undefined) return NaN;
  if (mark === '.' && PLAIN.test(field)) return Number(field);
  let text = field
    .normalize('NFKC')
    .replace('\u2212', '-')
    .replace(/^\((\d.*)\)$|^(\d.*)-$/, '-$1$2')
    .replace(/(?<=\d)d(?=[-+]\d)/i, 'e');
  if (GROUPED[mark].test(text)) text = text.replace(mark === '.' ? /[^-+\d.]/g : /[^-+\d,]/g, '');
  if (mark === ',') text = text.includes('.') ? '' : text.replace(',', '.');
  return PLAIN.test(text) ? Number(text) : NaN;
}

export const looksNumeric = (field: string): boolean =>
  PLAIN.test(field) ||
  NO_VALUE.test(field) ||
  !Number.isNaN(parseNumber(field, '.')) ||
  !Number.isNaN(parseNumber(field, ','));

/** The one decimal mark with which the field is a number, if there is only one. */
function markShownBy(field: string): DecimalMark | undefined {
  const withPoint = !Number.isNaN(parseNumber(field, '.'));
  const withComma = !Number.isNaN(parseNumber(field, ','));
  return withPoint === withComma ? undefined : withPoint ? '.' : ',';
}

/**
 * The mark in a column whose every field could be read two ways, as 17.500 can. In a column of millimetres or longer units, or of
 * any but the table's finest, it is the decimal one: nobody measures in whole such units, and only from 1,000 to 999,999.
 * @param columns The sampled fields of each coordinate, and its stated unit in millimetres.
 */
export function markOfFixedColumn(
  columns: readonly { fields: readonly string[]; millimetres?: number }[],
): DecimalMark | undefined {
  if (columns.some(({ fields }) => fields.some(markShownBy))) return undefined;
  const finest = Math.min(...columns.map(({ millimetres = Infinity }) => millimetres));
  const coarse = columns.filter(({ millimetres = 0 }) => millimetres >= 1 || millimetres > finest);
  return (['.', ','] as const).find((mark) =>
    coarse.some(({ fields }) => fields.length >= FEW_ROWS && fields.every((field) => field.at(-4) === mark)),
  );
}

/** Settles the decimal mark from the sampled fields or, if they hold only whole numbers, from the first that shows one. */
export class NumberReader {
  mark?: DecimalMark;

  constructor(
    private readonly source: ByteSource,
    sampled: readonly string[],
    private readonly delimiter: Delimiter,
    stated?: DecimalMark,
  ) {
    const shown = sampled.flatMap((field) => markShownBy(field) ?? []);
    const commas = shown.filter((mark) => mark === ',').length;
    this.mark = stated ?? (shown.length === 0 ? undefined : commas > shown.length / 2 ? ',' : '.');
  }

  readonly read = (field: string | undefined, line: number): number => {
    if (this.mark === undefined && field !== undefined && /\d[.,]|[.,]\d/.test(field)) {
      // 1.234 and 1,234 can each be read two ways. Semicolons between fields go with decimal commas.
      const usual = this.delimiter === ';' ? ',' : '.';
      this.mark = markShownBy(field) ?? (field.includes(usual) ? usual : undefined);
      if (this.mark === undefined && !Number.isNaN(parseNumber(field, '.'))) {
        throw this.source.error(
          `in ${excerpt(field)} on line ${line}, the mark could set off decimals or thousands. ` +
            'Say which mark is the decimal one with --decimal comma or --decimal point.',
        );
      }
    }
    return parseNumber(field, this.mark ?? '.');
  };
}

/** A number in a format of fixed syntax. NaN stands for a missing value, and undefined for what is no number at all. */
export function textNumber(word: string | undefined): number | undefined {
  const value = word ? Number(word.replace(',', '.')) : NaN;
  return !Number.isNaN(value) ? value : /^[-+]?(nan|inf|1\.#)/i.test(word ?? '') ? NaN : undefined;
}

/** The first three words as numbers, if they all are. */
export function textPoint(words: readonly string[]): [x: number, y: number, z: number] | undefined {
  const [x, y, z] = [textNumber(words[0]), textNumber(words[1]), textNumber(words[2])];
  return x === undefined || y === undefined || z === undefined ? undefined : [x, y, z];
}

/** A field that is a number with both decimal marks is read with the point. */
export function eitherMark(field: string): number {
  const withPoint = parseNumber(field, '.');
  return Number.isNaN(withPoint) ? parseNumber(field, ',') : withPoint;
}
