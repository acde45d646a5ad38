import { BandedLeastSquares } from '../linalg/banded/banded-least-squares.js';
import type { KnotVector } from './knot-vector.js';
import { Surface } from './surface.js';
import type { Basis } from './basis.js';

/** Writes the basis functions at t, rational if there are weights, and returns the index of the first. */
export function basisRow(basis: KnotVector, t: number, row: Float64Array, weights?: readonly number[]): number {
  const first = basis.values(t, row);
  if (!weights) return first;
  let total = 0;
  for (let d = 0; d <= basis.degree; d++) total += row[d] *= weights[first + d];
  for (let d = 0; d <= basis.degree; d++) row[d] /= total;
  return first;
}

/** The least-squares problem of a spline at rising parameters. */
export function designOf(basis: KnotVector, ts: Float64Array, weights?: readonly number[]): BandedLeastSquares {
  const width = basis.degree + 1;
  const [firsts, entries, row] = [
    new Int32Array(ts.length),
    new Float64Array(width * ts.length),
    new Float64Array(width),
  ];
  for (let k = 0; k < ts.length; k++) {
    firsts[k] = basisRow(basis, ts[k], row, weights);
    for (let d = 0; d < width; d++) entries[width * k + d] = row[d];
  }
  return new BandedLeastSquares(basis.count, width, firsts, entries);
}

/** The columns of a table that is given as its rows. */
export function transposed(rows: readonly Float64Array[]): Float64Array[] {
  return Array.from(rows[0], (_, j) => {
    const column = new Float64Array(rows.length);
    for (let i = 0; i < rows.length; i++) column[i] = rows[i][j];
    return column;
  });
}

/** Lofting: each row of a grid is fitted along v, and those curves' control points along u. It gives rows again. */
export const lofted = (
  alongU: BandedLeastSquares,
  alongV: BandedLeastSquares,
  rows: readonly Float64Array[],
): Float64Array[] => transposed(transposed(rows.map((row) => alongV.solve(row))).map((column) => alongU.solve(column)));

/** A level plane raised to the given heights at its Greville points. It is exact for heights that its knots can represent. */
export function interpolated(plane: Surface, heightAt: (u: number, v: number) => number): Surface {
  const [us, vs] = [plane.u, plane.v].map((basis: Basis) => basis.grevilles());
  const level = plane.controls[2];
  const heights = lofted(
    designOf(plane.u, us),
    designOf(plane.v, vs),
    Array.from(us, (u) => vs.map((v) => heightAt(u, v) - level)),
  );
  const controls = plane.controls.slice();
  heights.forEach((row, i) => row.forEach((height, j) => (controls[3 * (i * vs.length + j) + 2] += height)));
  return new Surface(plane.u, plane.v, controls);
}
