import { Band } from '../../linalg/banded/band.js';
import { Cholesky } from '../../linalg/banded/cholesky.js';
import { NotPositiveDefinite } from '../../linalg/banded/factor-band.js';
import { innerProduct } from '../../linalg/vector.js';
import { basisRow } from '../../spline/design.js';
import { KnotVector } from '../../spline/knot-vector.js';
import { pack, solveFree, unpack, type Freedom } from './freedom.js';
import type { Series, Shape, Solved } from './series.js';

const NUDGE = 1e-7;
const MAX_DAMPINGS = 8;

/** How the curve's points, in each dimension, move with a small change to its shape while its control points stay. */
function motion(solved: Solved, changed: Shape, nudge: number, [from, to] = [0, 1]): Float64Array[] {
  const { ts, design, controls, degree } = solved;
  const basis = changed.knots === solved.knots ? solved.basis : KnotVector.clamped(changed.knots, degree);
  const row = new Float64Array(degree + 1);
  const moves = controls.map(() => new Float64Array(ts.length));
  for (let k = 0; k < ts.length; k++) {
    if (ts[k] < from || ts[k] > to) continue;
    const first = basisRow(basis, changed.ts[k], row, changed.weights);
    for (let axis = 0; axis < controls.length; axis++) {
      let sum = 0;
      for (let d = 0; d <= degree; d++)
        sum +=
          row[d] * controls[axis][first + d] -
          design.entries[(degree + 1) * k + d] * controls[axis][design.firsts[k] + d];
      moves[axis][k] = sum / nudge;
    }
  }
  return moves;
}

/** The Gauss-Newton equations of variable projection, with Kaufman's Jacobian: control points are solved for, not searched. */
function equations(solved: Solved, free: Freedom): { matrix: Band; slope: Float64Array } {
  const { knots, weights = [], ts, design, residuals, degree, basis } = solved;
  const reach = (low: number, high: number): [number, number] => [
    basis.knots[low],
    basis.knots[Math.min(high, basis.knots.length - 1)],
  ];
  const byKnot = (knot: number, k: number): Float64Array[] => {
    const nudge =
      knot + NUDGE < (knots.at(k + 1) ?? 1) ? NUDGE : knot - NUDGE > (k > 0 ? knots[k - 1] : 0) ? -NUDGE : 0;
    return motion(
      solved,
      { ...solved, knots: knots.with(k, knot + nudge) },
      nudge || 1,
      reach(k + 1, k + 2 * degree + 1),
    );
  };
  const byWeight = (weight: number, k: number): Float64Array[] =>
    motion(solved, { ...solved, weights: weights.with(k, weight * (1 + NUDGE)) }, NUDGE, reach(k, k + degree + 1));
  const columns = [...(free.knots ? knots.map(byKnot) : []), ...(free.weights ? weights.map(byWeight) : [])].map(
    (moves) => moves.map((move) => design.residual(move)),
  );
  const inner = free.parameters ? ts.length - 2 : 0;
  const size = columns.length + inner;
  const matrix = new Band(
    size,
    Array.from({ length: Math.max(size, 2) }, (_, k) => k),
  );
  const slope = new Float64Array(size);
  const dot = (a: readonly Float64Array[], b: readonly Float64Array[]): number =>
    a.reduce((sum, part, axis) => sum + innerProduct(part, b[axis]), 0);
  columns.forEach((column, a) => {
    slope[a] = dot(column, residuals);
    for (let b = a; b < columns.length; b++) matrix.data[matrix.offset(a, b)] = dot(column, columns[b]);
  });

  // A point's parameter moves that point alone, along the tangent.
  const tangents = inner > 0 ? motion(solved, { ...solved, ts: ts.map((t) => t + NUDGE / 10) }, NUDGE / 10) : [];
  const along = (k: number, other: readonly Float64Array[], at: number): number => {
    let sum = 0;
    for (let axis = 0; axis < tangents.length; axis++) sum += tangents[axis][k] * other[axis][at];
    return sum;
  };
  for (let k = 1, a = columns.length; k <= inner; k++, a++) {
    const left = design.residual(new Float64Array(ts.length).fill(1, k, k + 1));
    slope[a] = along(k, residuals, k);
    for (let b = 0; b < columns.length; b++) matrix.data[matrix.offset(b, a)] = along(k, columns[b], k);
    for (let n = k, at = matrix.offset(a, a); n <= inner; n++) matrix.data[at++] = left[n] * along(k, tangents, n);
  }
  return { matrix, slope };
}

/** Levenberg-Marquardt steps, until one gains less than a share `settled` of the sum of squares. */
export function descend(series: Series, start: Solved, free: Freedom, steps = 25, settled = 1e-4): Solved {
  let solved = start;
  for (let step = 0, damping = 1e-3; step < steps; step++) {
    const x = pack(solved, free);
    if (x.length === 0 || solved.squares === 0) break;
    const { matrix, slope } = equations(solved, free);
    const typical = x.reduce((sum, _, k) => sum + matrix.get(k, k), 0) / x.length;
    let next: Solved | undefined;
    for (let tries = 0; tries < MAX_DAMPINGS && !next; tries++) {
      const damped = matrix.clone();
      for (let k = 0; k < x.length; k++)
        damped.data[damped.offset(k, k)] += damping * (matrix.get(k, k) + 0.01 * typical);
      const change = solutionOf(damped, slope);
      next =
        change &&
        solveFree(
          series,
          unpack(
            x.map((value, k) => value + change[k]),
            solved,
            free,
          ),
          free,
        );
      if (next && next.squares >= solved.squares) next = undefined;
      damping = next ? Math.max(1e-14, damping / 6) : 8 * damping;
    }
    const gain = 1 - (next ?? solved).squares / solved.squares;
    solved = next ?? solved;
    if (gain < settled) break;
  }
  return solved;
}

function solutionOf(matrix: Band, slope: Float64Array): Float64Array | undefined {
  try {
    return new Cholesky(matrix).solve(slope.slice());
  } catch (error) {
    if (error instanceof NotPositiveDefinite) return undefined;
    throw error;
  }
}
