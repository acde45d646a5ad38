import { COMMENT, splitFields, type Delimiter } from './table-fields.js';
import type { Units } from '../units.js';

export interface ColumnName {
  readonly text: string;
  /** 0, 1 or 2 for x, y or z. */
  readonly axis?: number;
  /** Whether the name says the axis, perhaps a unit, and nothing else. */
  readonly bare: boolean;
  readonly units?: Units;
}

const AXIS_WORDS = [/^(x|east(ing)?)$/, /^(y|north(ing)?)$/, /^(z|elev(ation)?|height|altitude)$/];
const OTHER_QUANTITY = /^(n|norm(al)?|dir|vec(tor)?|dev(iation)?|delta|err(or)?|sigma|std|tol|nom(inal)?)$/;
const JOINED_WORD = /^(pos|coord|act)?([xyz])(pos|coord|act|val|mm)?$/;
const UNIT_WORDS: readonly (readonly [RegExp, Units])[] = [
  [/^(mm|millimet(er|re)s?)$/, 'mm'],
  [/^(cm|centimet(er|re)s?)$/, 'cm'],
  [/^(m|met(er|re)s?)$/, 'm'],
  [/^([uµμ]m|microns?)$/, 'um'],
  [/^(ft|feet)$/, 'ft'],
  [/^(in|inch(es)?)$/, 'in'],
];

export function parseHeader(line: string, delimiter: Delimiter): ColumnName[] {
  let names = line.replace(COMMENT, '');
  // Between blanks, "X (mm)" is one name.
  if (delimiter === ' ') names = names.replace(/[ \t]+(?=[([])/g, '');
  return splitFields(names, delimiter).map(parseName);
}

function parseName(text: string): ColumnName {
  const words =
    text
      .normalize('NFKC')
      .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
      .toLowerCase()
      .match(/[\p{L}\d]+/gu) ?? [];
  const units = UNIT_WORDS.find(([pattern]) => words.some((word) => pattern.test(word)))?.[1];
  const rest = words.filter((word) => !UNIT_WORDS.some(([pattern]) => pattern.test(word)));
  const axes = new Set(rest.map((word) => AXIS_WORDS.findIndex((axis) => axis.test(word.replace(JOINED_WORD, '$2')))));
  axes.delete(-1);
  const isAxis = axes.size === 1 && !rest.some((word) => OTHER_QUANTITY.test(word));
  return { text, axis: isAxis ? [...axes][0] : undefined, bare: /^[xyz]$/.test(rest.join()), units };
}
