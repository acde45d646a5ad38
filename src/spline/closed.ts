import { dot, norm, subtract } from '../linalg/vector.js';
import { Basis, DEGREE } from './basis.js';
import type { Patch } from './patch.js';

/** Two control points are one if they are within this share of their distance from the origin. */
const ROUNDING = 1e-12;

function coincide({ controls }: Patch, a: number, b: number): boolean {
  const apart = [0, 1, 2].map((axis) => controls[3 * a + axis] - controls[3 * b + axis]);
  return Math.hypot(...apart) <= ROUNDING * Math.hypot(...controls.subarray(3 * a, 3 * a + 3));
}

/** Whether a patch goes all the way round along u, so that its first and last edge are one seam. */
export function isClosed(patch: Patch): boolean {
  const { u, v } = patch;
  for (let j = 0; j < v.count; j++) if (!coincide(patch, j, (u.count - 1) * v.count + j)) return false;
  return u.count > 2;
}

/** Whether the edge at the start of v, and that at its end, shrinks to one point. */
export function polesOf(patch: Patch): [start: boolean, end: boolean] {
  const { u, v } = patch;
  const isPole = (j: number): boolean =>
    Array.from({ length: u.count }, (_, i) => coincide(patch, j, i * v.count + j)).every(Boolean);
  return [isPole(0), isPole(v.count - 1)];
}

/** A patch is round if it turns by this many degrees along u, and so hides some of itself from every side. */
const ROUND_FROM = 150;
const ROUND_STEPS = 48;

/** For a round patch, the lengths of its middle lines along u and along v. */
export function girthOf(patch: Patch): [round: number, along: number] | undefined {
  const { u, v } = patch;
  const shares = Array.from({ length: ROUND_STEPS + 1 }, (_, k) => k / ROUND_STEPS);
  const [ring, line] = [
    shares.map((share) => patch.point(u.at(share), v.at(0.5))),
    shares.map((share) => patch.point(u.at(0.5), v.at(share))),
  ].map((points) => points.slice(1).map((point, k) => subtract(point, points[k])));
  const first = ring[0];
  const turnsBack = ring.some(
    (step) => dot(step, first) < norm(step) * norm(first) * Math.cos((ROUND_FROM * Math.PI) / 180),
  );
  const lengthOf = (steps: typeof ring): number => steps.reduce((sum, step) => sum + norm(step), 0);
  return turnsBack ? [lengthOf(ring), lengthOf(line)] : undefined;
}

/** The pole of the recursive filter that interpolates with uniform cubic B-splines (Unser). */
const POLE = Math.sqrt(3) - 2;
/** After this many steps, the filter has forgotten its start to the last digit. */
const RUN_IN = 30;

/**
 * The periodic cubic through values at even steps once round, as coefficients on `closedBasis`. The knots are clamped,
 * and the curve is C² across its ends all the same.
 */
export function closedThrough(values: Float64Array): Float64Array {
  const { length } = values;
  const at = (k: number): number => ((k % length) + length) % length;
  const [forwards, periodic] = [new Float64Array(length), new Float64Array(length)];
  for (let k = -RUN_IN, sum = 0; k < length; k++) forwards[at(k)] = sum = values[at(k)] + POLE * sum;
  for (let k = length + RUN_IN, sum = 0; k >= 0; k--) periodic[at(k)] = 6 * (sum = POLE * (sum - forwards[at(k)]));
  const clamped = Float64Array.from({ length: length + DEGREE }, (_, k) => periodic[at(k - 1)]);
  clamped[0] = clamped[length + 2] = values[0];
  clamped[1] = (2 * periodic[0] + periodic[1]) / 3;
  clamped[length + 1] = (2 * periodic[0] + periodic[length - 1]) / 3;
  return clamped;
}

export const closedBasis = (steps: number): Basis => Basis.uniform(steps + DEGREE);
