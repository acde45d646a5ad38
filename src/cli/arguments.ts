import { InvalidArgumentError, Option } from 'commander';
import { UNITS } from '../formats/units.js';

export const EXIT = { done: 0, failure: 1, badInput: 2, toleranceNotMet: 3, interrupted: 130 } as const;

function numeric(wanted: string, accepts: (value: number) => boolean): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (!Number.isFinite(value) || !accepts(value)) throw new InvalidArgumentError(`It must be ${wanted}.`);
    return value;
  };
}

export const positive = numeric('a number above 0', (value) => value > 0);
export const signed = numeric('a number', () => true);
export const notNegative = numeric('0 or more', (value) => value >= 0);
export const natural = numeric('a whole number above 0', (value) => Number.isInteger(value) && value > 0);
export const port = numeric(
  'a port, from 0 to 65535',
  (value) => Number.isInteger(value) && value >= 0 && value < 2 ** 16,
);
export const seed = numeric(
  'a whole number from 0 to 2147483647',
  (value) => Number.isInteger(value) && value >= 0 && value < 2 ** 31,
);

/** A parser for `length` numbers with commas between them, described to the user as `form`. */
export function numbers(length: number, form: string): (text: string) => number[] {
  return (text) => {
    const parts = text.split(',');
    if (parts.length !== length) throw new InvalidArgumentError(`It must be ${form}.`);
    return parts.map(numeric(form, () => true));
  };
}

export function unitsOption(description: string): Option {
  const option = new Option('--units <units>', description).choices(UNITS);
  const choose = option.parseArg?.bind(option);
  return option.argParser((text) => choose?.(text.toLowerCase(), text));
}

export const example = (...lines: string[]): string => `\nExample:\n${lines.map((line) => `  ${line}`).join('\n')}`;
