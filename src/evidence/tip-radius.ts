import type { Vec3 } from '../linalg/vector.js';

/**
 * One term of a ball's effective radius: size · sin(θ)^power · cos(lobes · (φ − angle)), where the part's normal leans by
 * θ from z, towards φ. Both φ and the angle are from x towards y, the angle in degrees.
 */
export interface RadiusTerm {
  readonly size: number;
  readonly power: number;
  readonly lobes: number;
  readonly angle: number;
}

/** What the terms add to the radius at a contact with this normal. */
export function addedRadius(terms: readonly RadiusTerm[], [x, y]: Vec3): number {
  const [sine, towards] = [Math.hypot(x, y), Math.atan2(y, x)];
  return terms.reduce(
    (sum, { size, power, lobes, angle }) =>
      sum + size * sine ** power * Math.cos(lobes * (towards - (angle * Math.PI) / 180)),
    0,
  );
}
