import type { Batch, Position } from './device.js';

/** The three rows of an affine map, each with its shift last. */
export type Affine = readonly (readonly [number, number, number, number])[];

export const IDENTITY: Affine = [
  [1, 0, 0, 0],
  [0, 1, 0, 0],
  [0, 0, 1, 0],
];

export const compose = (outer: Affine, inner: Affine): Affine =>
  outer.map((row) => {
    const entry = (k: number): number => row[0] * inner[0][k] + row[1] * inner[1][k] + row[2] * inner[2][k];
    return [entry(0), entry(1), entry(2), entry(3) + row[3]];
  });

/** By cofactors, so it need not be rigid. A map that flattens space gives numbers that are not finite. */
export function inverse(map: Affine): Affine {
  const at = (row: number, column: number): number => map[row % 3][column % 3];
  const cofactor = (i: number, j: number): number =>
    at(i + 1, j + 1) * at(i + 2, j + 2) - at(i + 1, j + 2) * at(i + 2, j + 1);
  const determinant = at(0, 0) * cofactor(0, 0) + at(0, 1) * cofactor(0, 1) + at(0, 2) * cofactor(0, 2);
  return map.map((_, row) => {
    const [a, b, c] = [0, 1, 2].map((column) => cofactor(column, row) / determinant);
    return [a, b, c, -(a * map[0][3] + b * map[1][3] + c * map[2][3])];
  });
}

export function mapped(points: Batch, affine: Affine): Float64Array {
  const [[a, b, c, d], [e, f, g, h], [i, j, k, l]] = affine;
  const placed = new Float64Array(points.length);
  for (let at = 0; at < points.length; at += 3) {
    const x = points[at];
    const y = points[at + 1];
    const z = points[at + 2];
    placed[at] = a * x + b * y + c * z + d;
    placed[at + 1] = e * x + f * y + g * z + h;
    placed[at + 2] = i * x + j * y + k * z + l;
  }
  return placed;
}

/** The unit normal of the surface that `map` turns into one with this normal. */
export function normalBefore(map: Affine, normal: Position): Position {
  const [x, y, z] = [0, 1, 2].map((column) => map.reduce((sum, row, k) => sum + row[column] * normal[k], 0));
  const size = Math.hypot(x, y, z);
  return [x / size, y / size, z / size];
}
