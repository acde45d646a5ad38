import { clamp } from '../../linalg/vector.js';
import { basisRow } from '../../spline/design.js';
import { solve, type Series, type Shape, type Solved } from './series.js';

/** The parts of a shape that a search may change. */
export interface Freedom {
  readonly knots?: boolean;
  readonly weights?: boolean;
  readonly parameters?: boolean;
}

/** The largest logarithm of a weight. */
const WEIGHT_RANGE = 3;

/** The free parts as one vector: the knots, the weights' logarithms, and the parameters but for the two ends. */
export function pack({ knots, weights = [], ts }: Shape, free: Freedom): Float64Array {
  return Float64Array.from([
    ...(free.knots ? knots : []),
    ...(free.weights ? weights.map(Math.log) : []),
    ...(free.parameters ? ts.subarray(1, -1) : []),
  ]);
}

/** A value that has left (0, 1) is mirrored back in. */
const castBack = (value: number): number =>
  value >= 0 && value <= 1 ? value : 1 - Math.abs((Math.abs(value) % 2) - 1);

export function unpack(x: Float64Array, like: Shape, free: Freedom): Shape {
  let at = 0;
  const take = (count: number): Float64Array => x.subarray(at, (at += count));
  return {
    degree: like.degree,
    knots: free.knots ? [...take(like.knots.length).map(castBack).sort()] : like.knots,
    weights:
      free.weights && like.weights
        ? Array.from(take(like.weights.length), (log) => Math.exp(clamp(log, -WEIGHT_RANGE, WEIGHT_RANGE)))
        : like.weights,
    ts: free.parameters
      ? Float64Array.of(
          0,
          ...take(like.ts.length - 2)
            .map(castBack)
            .sort(),
          1,
        )
      : like.ts,
  };
}

/** Free parameters would let a curve loop about between two points, which this does not allow. */
export function solveFree(series: Series, shape: Shape, free: Freedom): Solved | undefined {
  const solved = solve(series, shape);
  if (!solved || !(free.parameters ?? free.weights)) return solved;
  const { basis, weights, controls, ts, squares, design } = solved;
  const fitted = controls.map((column) => design.times(column));
  const row = new Float64Array(basis.degree + 1);
  const chord = (k: number): number =>
    series.values.reduce((sum, column) => sum + ((column[k] - column[k - 1]) ** 2 || 0), 0);
  for (let k = 1; k < ts.length; k++) {
    const allowed = Math.max(chord(k - 1), chord(k), chord(k + 1)) + (9 * squares) / ts.length;
    for (const share of [0.25, 0.75]) {
      const first = basisRow(basis, ts[k - 1] + share * (ts[k] - ts[k - 1]), row, weights);
      let astray = 0;
      for (let axis = 0; axis < controls.length; axis++) {
        let offset = -(fitted[axis][k - 1] * (1 - share) + fitted[axis][k] * share);
        for (let d = 0; d < row.length; d++) offset += row[d] * controls[axis][first + d];
        astray += offset * offset;
      }
      if (astray > allowed / 3) return undefined;
    }
  }
  return solved;
}
