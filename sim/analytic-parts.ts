import type { Part, Range } from './part.js';
import { NAMED_DESIGNS } from './parts/named-designs.js';
import { randomDesign } from './parts/random-design.js';
import { tablePart } from './parts/table-part.js';

/** Height in mm, with x and y running from 0 to 1 over the part. */
export type Formula = (x: number, y: number) => number;

const SIDE = 100;
/** The material goes on this far beyond the square, so that a ball at its edge rests on the surface, not on a rim. */
const SKIRT = 0.06;

export const gaussian = (dx: number, dy: number, sigma: number): number =>
  Math.exp(-(dx * dx + dy * dy) / (2 * sigma * sigma));

const franke: Formula = (x, y) =>
  0.75 * Math.exp(-((9 * x - 2) ** 2 + (9 * y - 2) ** 2) / 4) +
  0.75 * Math.exp(-((9 * x + 1) ** 2) / 49 - (9 * y + 1) / 10) +
  0.5 * Math.exp(-((9 * x - 7) ** 2 + (9 * y - 3) ** 2) / 4) -
  0.2 * Math.exp(-((9 * x - 4) ** 2) - (9 * y - 7) ** 2);

const swell: Formula = (x, y) => 2 * Math.sin(2 * x + 0.3) * Math.cos(1.5 * y);

const FORMULAS = new Map<string, Formula>([
  ['franke', (x, y) => 20 * franke(x, y)],
  ['dent', (x, y) => swell(x, y) - 1.5 * gaussian(x - 0.63, y - 0.37, 0.07)],
  ['ridge', (x, y) => 3 * Math.tanh((x + 0.4 * y - 0.7) / 0.1) + y * y],
  ['wave', (x, y) => 2 * Math.sin(7 * x) * Math.cos(6 * y)],
  ['warp', (x, y) => 0.4 * (x - 0.5) ** 2 - 0.3 * x * y + 0.1 * Math.sin(4 * y)],
  ['bump', (x, y) => 3 * Math.sin(5 * x) * Math.cos(4 * y) + 2 * gaussian(x - 0.6, y - 0.45, 0.06)],
  ['plane', (x, y) => 0.5 * x - 0.2 * y],
]);

const SEEDED = /^random:(\d{1,9})$/;

/** `random:7` stands for the whole seeded family. */
export const PART_NAMES: readonly string[] = [...FORMULAS.keys(), ...NAMED_DESIGNS.keys(), 'random:7'];

export const isPartName = (name: string): boolean => PART_NAMES.includes(name) || SEEDED.test(name);

export function namedPart(name: string): Part | undefined {
  const formula = FORMULAS.get(name);
  if (formula) return formulaPart(formula);
  const seed = SEEDED.exec(name)?.[1];
  const design = seed === undefined ? NAMED_DESIGNS.get(name) : randomDesign(Number(seed));
  return design && tablePart(design);
}

/** A part on the square from (0, 0) to (100, 100) mm. */
export function formulaPart(formula: Formula): Part {
  const steps = 200;
  const at = (k: number): number => -SKIRT + ((1 + 2 * SKIRT) * k) / steps;
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i <= steps; i++) {
    for (let j = 0; j <= steps; j++) {
      const z = formula(at(i), at(j));
      [low, high] = [Math.min(low, z), Math.max(high, z)];
    }
  }
  const betweenSamples = 0.01 * (high - low);
  const onPart = (share: number): boolean => share >= -SKIRT && share <= 1 + SKIRT;
  return {
    bounds: { x: [0, SIDE], y: [0, SIDE], z: [low - betweenSamples, high + betweenSamples] },
    height: (x, y) => (onPart(x / SIDE) && onPart(y / SIDE) ? formula(x / SIDE, y / SIDE) : NaN),
  };
}

/** Franke's hills, stretched to fill most of a box, for when the real part is not known. */
export function partFilling(bounds: Part['bounds']): Part {
  const { x: xs, y: ys, z: zs } = bounds;
  const share = ([low, high]: Range, value: number): number => (value - low) / (high - low);
  const relief = Math.min(0.6 * (zs[1] - zs[0]), 0.2 * Math.min(xs[1] - xs[0], ys[1] - ys[0]));
  return { bounds, height: (x, y) => (zs[0] + zs[1]) / 2 + relief * (franke(share(xs, x), share(ys, y)) - 0.6) };
}
