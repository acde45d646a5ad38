import { unitNamed, type StatedUnit } from '../units.js';
import { textNumber } from './table-numbers.js';

const UNIT = String.raw`["'([]?\s*([\p{L}]+)`;
const GAP = String.raw`["']?\s{0,8}(?:[:=,;\t|]|\bis\b|\bare\b)?\s{0,8}`;
const NUMBER = String.raw`"?(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"?`;
const STATEMENTS = [
  new RegExp(
    String.raw`([\p{L} ,/_-]{0,24}?)(?:units?(?: of (?:length|measure(?:ment)?))?|einheit(?:en)?|unités?|unidad(?:es)?)${GAP}(?:in )?${UNIT}`,
    'giu',
  ),
  new RegExp(
    String.raw`\b(dimensions|values|coordinates|lengths|measurements|heights?|maße|werte|koordinaten|[xyz, ]*[xyz]) (?:are )?in ${UNIT}`,
    'giu',
  ),
  /\b(coordinates|points|[xyz, ]*[xyz]) ?[([](\p{L}+)[)\]]/giu,
];

/** The axes that a statement about units speaks of, by the words before it. */
function axesOf(subject: string, isGwyddion: boolean): number[] {
  const words = subject.toLowerCase().match(/\p{L}+/gu) ?? [];
  const letters = words.filter((word) => /^[xyz]+$/.test(word)).join('');
  if (letters !== '') return [0, 1, 2].filter((axis) => letters.includes('xyz'[axis]));
  if (words.some((word) => /^(lateral|horizontal)$/.test(word))) return [0, 1];
  if (words.some((word) => /^(heights?|vertical|elevation)$/.test(word) || (isGwyddion && word === 'value')))
    return [2];
  return words.some((word) => /^(angle|angular|time|feed|speed|tol\w*|dev\w*|rough\w*|wave\w*)$/.test(word))
    ? []
    : [0, 1, 2];
}

/** The units of x, y and z that the lines above a table state, such as "Units: inch". The narrowest statement counts. */
export function titleUnits(title: readonly string[]): (StatedUnit | undefined)[] {
  const lines = title.map((line) => line.slice(0, 300));
  const isGwyddion = lines.some((line) => /lateral units/i.test(line));
  const found = lines
    .flatMap((line) => STATEMENTS.flatMap((pattern) => [...line.matchAll(pattern)]))
    .map(([, subject, word]) => ({ axes: axesOf(subject, isGwyddion), unit: unitNamed(word) }))
    .filter(({ unit }) => unit)
    .sort((a, b) => a.axes.length - b.axes.length);
  return [0, 1, 2].map((axis) => found.find(({ axes }) => axes.includes(axis))?.unit);
}

export interface StatedPitch {
  readonly pitch: number;
  readonly unit?: StatedUnit;
}

const PITCH = new RegExp(
  String.raw`(?:\b([xy])[ _-]?)?(?:pixel ?size|xy calibration|pitch|spacing|step|resolution)(?:[ _-]?([xy])\b)?(?: ?[([](\p{L}+)[)\]])?${GAP}${NUMBER}[\s,;"]*(\p{L}*)`,
  'iu',
);
const HEIGHT_FACTOR = new RegExp(String.raw`height conversion factor \(-> *(\p{L}+)\)${GAP}${NUMBER}`, 'iu');

/** The pitch along x and y that the lines above a grid state, such as "pixel size=3.7e-7 m". A bare "resolution" could be that of z. */
export function titlePitch(title: readonly string[]): [x: StatedPitch, y: StatedPitch] | undefined {
  const found = title.flatMap((line) => {
    const match: readonly (string | undefined)[] = PITCH.exec(line.slice(0, 300)) ?? [];
    const [whole = '', before, after, bracketed, number, word] = match;
    const [axis, pitch] = [(before ?? after)?.toLowerCase(), textNumber(number) ?? 0];
    const isOther = !axis && (/resolution/i.test(whole) || /\b(z|height|time)[ _-]?(step|pitch|spacing)/i.test(line));
    return pitch > 0 && !isOther ? { axis, pitch, unit: unitNamed(bracketed) ?? unitNamed(word) } : [];
  });
  const [x, y] = ['x', 'y'].map(
    (letter) => found.find(({ axis }) => axis === letter) ?? found.find(({ axis }) => !axis),
  );
  return x && y && [x, y];
}

/** The unit of an interferometer's phases, which its export gives as a factor to a length. */
export function titleHeightUnit(title: readonly string[]): StatedUnit | undefined {
  const match = title.map((line) => HEIGHT_FACTOR.exec(line)).find((found) => found);
  const [unit, factor] = [unitNamed(match?.[1]), textNumber(match?.[2])];
  return unit && factor ? [unit[0], unit[1] * factor] : undefined;
}
