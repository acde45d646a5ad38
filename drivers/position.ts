import type { Position } from './device.js';

export const eachAxis = (value: (axis: number) => number): Position => [value(0), value(1), value(2)];

export const plus = (a: Position, b: Position): Position => eachAxis((axis) => a[axis] + b[axis]);

export const minus = (a: Position, b: Position): Position => eachAxis((axis) => a[axis] - b[axis]);

export const times = (a: Position, factor: number): Position => eachAxis((axis) => a[axis] * factor);

export const separation = (a: Position, b: Position): number => Math.hypot(...minus(a, b));

/** No protocol takes an exponent or JavaScript's 17 digits safely, and GRBL reads only the first eight. */
export function decimal(value: number): string {
  if (!(Math.abs(value) < 1e9)) throw new RangeError(`${value} cannot be sent to a machine.`);
  return String(Number(value.toFixed(4)));
}

/** As G-code words, which is also how messages show a position. */
export const words = (position: Position): string =>
  position.map((value, axis) => 'XYZ'[axis] + decimal(value)).join(' ');

/** The words for a guarded move. One that goes straight up or down has only Z, so that rounding cannot make X or Y step. */
export function changedWords(from: Position, to: Position, slack: number): string {
  const isVertical = [0, 1].every((axis) => Math.abs(to[axis] - from[axis]) <= slack);
  return isVertical ? `Z${decimal(to[2])}` : words(to);
}

export const dot = (a: Position, b: Position): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
