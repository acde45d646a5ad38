export const MILLIMETRES = { mm: 1, in: 25.4, m: 1000, cm: 10, um: 0.001, ft: 304.8 } as const;

export type Units = keyof typeof MILLIMETRES;

export const UNITS = Object.keys(MILLIMETRES) as Units[];

/** A unit of length that a file states, as a multiple of the nearest one that results can be in. */
export type StatedUnit = readonly [units: Units, multiple: number];

const NAMES: readonly (readonly [RegExp, StatedUnit])[] = [
  [/^(mm|millimet(er|re)s?)$/, ['mm', 1]],
  [/^(cm|centimet(er|re)s?)$/, ['cm', 1]],
  [/^(m|met(er|re)s?)$/, ['m', 1]],
  [/^([uμ]m|microns?|mi[ck]romet(er|re)s?)$/, ['um', 1]],
  [/^(nm|nanomet(er|re)s?)$/, ['um', 1e-3]],
  [/^(å|angstroms?)$/, ['um', 1e-4]],
  [/^(pm|picomet(er|re)s?)$/, ['um', 1e-6]],
  [/^(dm|decimet(er|re)s?)$/, ['m', 0.1]],
  [/^(km|kilomet(er|re)s?)$/, ['m', 1000]],
  [/^(ft|feet|foot|usft|ftus)$/, ['ft', 1]],
  [/^(yd|yards?)$/, ['ft', 3]],
  [/^(in|inch(es)?|zoll|")$/, ['in', 1]],
  [/^(mils?|thou)$/, ['in', 1e-3]],
  [/^([uμ]in(ch)?|microinch(es)?)$/, ['in', 1e-6]],
];

/** Undefined if the word names no unit of length. */
export function unitNamed(word: string | undefined): StatedUnit | undefined {
  const plain = word?.normalize('NFKC').trim().toLowerCase() ?? '';
  return NAMES.find(([pattern]) => pattern.test(plain))?.[1];
}

/** The unit that is so many metres long. The US survey foot, 2 parts in a million longer, counts as a foot. */
export function unitOfMetres(metres: number): StatedUnit {
  const millimetres = 1000 * metres;
  const known = NAMES.find(([, [units, multiple]]) => Math.abs(millimetres / MILLIMETRES[units] / multiple - 1) < 1e-5);
  return known?.[1] ?? ['m', metres];
}

/** What a number in the stated unit is multiplied by to be in `units`. */
export const factorTo = (units: Units, [own, multiple]: StatedUnit): number =>
  (multiple * MILLIMETRES[own]) / MILLIMETRES[units];

/** The first unit that is stated for an axis, and the factor that brings each axis into it. An axis with none is in that first. */
export function commonUnits(stated: readonly (StatedUnit | undefined)[]): { units?: Units; factors: number[] } {
  const first = stated.find((unit) => unit);
  return { units: first?.[0], factors: stated.map((unit) => (first ? factorTo(first[0], unit ?? first) : 1)) };
}
