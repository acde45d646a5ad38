export type DecimalMark = '.' | ',';

const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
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
  NO_VALUE.test(field) || !Number.isNaN(parseNumber(field, '.')) || !Number.isNaN(parseNumber(field, ','));

/** The one decimal mark with which the field is a number, if there is only one. */
export function markShownBy(field: string): DecimalMark | undefined {
  const withPoint = !Number.isNaN(parseNumber(field, '.'));
  const withComma = !Number.isNaN(parseNumber(field, ','));
  return withPoint === withComma ? undefined : withPoint ? '.' : ',';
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
