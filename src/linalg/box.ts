import type { Vec3 } from './vector.js';

export interface Box {
  readonly min: Vec3;
  readonly max: Vec3;
}

/** Of x, y, z triples. */
export function boxAround(points: Float64Array): Box {
  const min: [number, number, number] = [Infinity, Infinity, Infinity];
  const max: [number, number, number] = [-Infinity, -Infinity, -Infinity];
  for (let at = 0; at < points.length; at++) {
    min[at % 3] = Math.min(min[at % 3], points[at]);
    max[at % 3] = Math.max(max[at % 3], points[at]);
  }
  return { min, max };
}
