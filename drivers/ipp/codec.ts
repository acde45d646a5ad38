import type { Position } from '../device.js';

export interface IppError {
  /** 0 and 1 are notes and warnings. From 2 up, the server takes no more commands until the errors are cleared. */
  readonly severity: number;
  readonly number: number;
  readonly text: string;
  /** The server's own words, where it puts any after the method's name in the origin. */
  readonly reason?: string;
}

export type Reply = { readonly tag: string } & (
  | { readonly kind: 'accepted' | 'done' }
  | { readonly kind: 'data'; readonly values: ReadonlyMap<string, string> }
  | ({ readonly kind: 'error' } & IppError)
);

export const ERROR = { outOfRange: 504, mustClear: 514, noTouch: 1003, notFound: 1006 };

/** Priority commands end in E, and have tags of their own. */
export const tagFor = (command: string, count: number): string =>
  /^\w+E\(/.test(command)
    ? `E${String(1 + (count % 9999)).padStart(4, '0')}`
    : String(1 + (count % 99_999)).padStart(5, '0');

/** At most 16 digits and no exponent. */
export function number(value: number): string {
  if (!(Math.abs(value) < 1e9)) throw new RangeError(`${value} cannot be sent to a machine.`);
  return String(Number(value.toFixed(6)));
}

export const coordinates = (position: Position): string =>
  position.map((value, axis) => `${'XYZ'[axis]}(${number(value)})`).join(', ');

export function parseReply(line: string): Reply | undefined {
  const match = /^([\dE]\d{4}) ([&%#!])\s*(.*)$/.exec(line);
  if (!match) return undefined;
  const [, tag, mark, rest] = match;
  if (mark === '&' || mark === '%') return rest === '' ? { tag, kind: mark === '&' ? 'accepted' : 'done' } : undefined;
  if (mark === '#') {
    // Servers differ in the order of the fields, so they go by name.
    const fields = [...rest.slice(0, 2000).matchAll(/([A-Za-z][\w.]*)\s*\(((?:"[^"]*"|[^()"])*)\)/g)];
    return { tag, kind: 'data', values: new Map(fields.map(([, name, text]) => [name, text.trim()])) };
  }
  // The origin may be bare or quoted, and may hold commas and brackets. The last string is the error's text.
  const error = /^Error\s*\(\s*(\d)\s*,\s*(\d+)\s*,/.exec(rest);
  const text = rest.split('"').at(-2)?.slice(0, 120) ?? '';
  const reason = /^[^"]*"\w+: *([^"]+)"\s*,\s*"/.exec(rest)?.[1].slice(0, 120);
  return { tag, kind: 'error', severity: Number(error?.[1] ?? 3), number: Number(error?.[2] ?? -1), text, reason };
}

export function numberIn(values: ReadonlyMap<string, string>, name: string): number | undefined {
  const text = values.get(name) ?? '';
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?$/i.test(text) && Math.abs(Number(text)) < 1e9
    ? Number(text)
    : undefined;
}

export function positionIn(values: ReadonlyMap<string, string>): Position | undefined {
  const [x, y, z] = ['X', 'Y', 'Z'].map((name) => numberIn(values, name));
  return x === undefined || y === undefined || z === undefined ? undefined : [x, y, z];
}
