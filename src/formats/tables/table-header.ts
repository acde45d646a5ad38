import { unitNamed, type StatedUnit } from '../units.js';
import { COMMENT, splitFields, type Delimiter } from './table-fields.js';

/** Whether a value was measured, or is what the drawing or the program asked for. */
export type Origin = 'measured' | 'nominal';

export interface ColumnName {
  readonly text: string;
  /** 0, 1 or 2 for x, y or z. */
  readonly axis?: number;
  /** Whether the name says the axis, perhaps a unit, and nothing else. */
  readonly bare: boolean;
  readonly origin?: Origin;
  /** Whether it names something that is no coordinate, such as a time, a number or a deviation. */
  readonly isOther: boolean;
  readonly unit?: StatedUnit;
}

const AXIS_WORDS = [/^(x|east(ing)?)$/, /^(y|north(ing)?)$/, /^(z|elev(ation)?|height|altitude)$/];
const MEASURED = 'meas(ured?)?|act(ual|l)?|ist(wert)?|gemessen|mes(ur[eé]e?)?|medido|probed|real|found';
const NOMINAL =
  'nom(inals?)?|target|tgt|theo(r|retical)?|soll(wert)?|nenn(wert)?|cad|ref(erence)?|design|cmd|commanded|planned|expected';
const JOINED_WORD = new RegExp(
  `^(pos|coord|${MEASURED}|${NOMINAL})?([xyz])(pos|coord|val|[muc]m|nm|${MEASURED}|${NOMINAL})?$`,
);
const ORIGINS = { measured: new RegExp(`^(${MEASURED})$`), nominal: new RegExp(`^(${NOMINAL})$`) };
/** With an axis, these name something along it that is no place. */
const ALONG_AXIS =
  /^(n|norm(al)?|dir|vec(tor)?|dev(iation)?|abw(eichung)?|delta|diff|err(or)?|sigma|std|(out)?tol(erance)?|vel(ocity)?|acc(el)?|force|count|index)$/;
const OTHER_QUANTITY = new RegExp(
  '^(idx|id|no|nr|num(ber)?|pt|line|row|frame|sample|t|time(stamp)?|date|zeit|sec(onds?)?|ms|intensity|red|green|blue|rgb|' +
    'temp(erature)?|pressure|humidity|volt(age|s)?|current|speed|feed|angle|theta|phi|azimuth|deg(rees?)?|rad|radius|range|' +
    'dia(meter)?|lat(itude)?|lon(g|gitude)?|quality|confidence|status)$',
);

export const originOf = (word: string): Origin | undefined =>
  (['measured', 'nominal'] as const).find((origin) => ORIGINS[origin].test(word.toLowerCase()));

const wordsOf = (text: string): string[] =>
  text
    .normalize('NFKC')
    .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
    .toLowerCase()
    .match(/[\p{L}\d]+/gu) ?? [];

export function parseHeader(line: string, delimiter: Delimiter): ColumnName[] {
  let names = line.replace(COMMENT, '');
  // Between blanks, "X (mm)" is one name.
  if (delimiter === ' ') names = names.replace(/(?<![ \t])[ \t]+(?=[([])/g, '');
  return splitFields(names, delimiter).map(parseName);
}

export function parseName(text: string): ColumnName {
  const words = wordsOf(text).flatMap((word) => JOINED_WORD.exec(word)?.slice(1).filter(Boolean) ?? word);
  // In "x in mm", the last word is the unit.
  const unit = words.map(unitNamed).findLast((named) => named);
  const rest = words.filter((word) => !unitNamed(word));
  const axes = new Set(rest.map((word) => AXIS_WORDS.findIndex((axis) => axis.test(word))));
  axes.delete(-1);
  const isAlong = rest.some((word) => ALONG_AXIS.test(word));
  const axis = axes.size === 1 && !isAlong ? [...axes][0] : undefined;
  const isOther = axis === undefined && (isAlong || rest.some((word) => OTHER_QUANTITY.test(word)));
  const origin = rest.map(originOf).find((found) => found);
  return { text, axis, bare: /^[xyz]$/.test(rest.join()), origin, isOther, unit };
}

/**
 * Adds what the rows next to a header say of its columns: a row of units, and a row that groups columns as nominal or measured.
 * A group's name stands over its first column, as a spreadsheet saves merged cells.
 */
export function withNeighbours(
  names: readonly ColumnName[],
  neighbours: readonly string[],
  delimiter: Delimiter,
): ColumnName[] {
  const rows = neighbours.map((line) => splitFields(line.replace(COMMENT, ''), delimiter).map(parseName));
  const isUnit = ({ text, unit }: ColumnName): boolean => unit !== undefined && wordsOf(text).length === 1;
  let units = rows.find((row) => row.filter(isUnit).length >= 2);
  if (units && delimiter === ' ' && units.length < names.length) {
    // Blanks leave no empty field under a column that has no unit, so the units are those of the axes in turn.
    const stated = units.filter(isUnit);
    units = names.map((name) => (name.axis === undefined ? name : (stated.shift() ?? name)));
  }
  const groups = rows.find((row) => delimiter !== ' ' && row.length > 1 && row.some(({ origin }) => origin));
  return names.map((name, k) => {
    const group = groups?.slice(0, k + 1).findLast(({ text }) => text !== '');
    const isDeviation = name.axis !== undefined && wordsOf(group?.text ?? '').some((word) => ALONG_AXIS.test(word));
    return {
      ...name,
      ...(isDeviation && { axis: undefined, isOther: true }),
      origin: name.origin ?? group?.origin,
      unit: name.unit ?? units?.at(k)?.unit,
    };
  });
}
