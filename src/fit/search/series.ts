import type { BandedLeastSquares } from '../../linalg/banded/banded-least-squares.js';
import { innerProduct } from '../../linalg/vector.js';
import { designOf } from '../../spline/design.js';
import { KnotVector } from '../../spline/knot-vector.js';

/** Ordered points in any number of dimensions: a function's values, a path, or all the rows of a grid at once. */
export interface Series {
  /** One array for each dimension, with its mean taken off. */
  readonly values: readonly Float64Array[];
  /** Whether a spline may jump, which only a function's may. */
  readonly mayJump: boolean;
}

/** All of a spline but its control points, which follow from this by least squares. */
export interface Shape {
  readonly degree: number;
  /** The interior knots, rising, between 0 and 1. */
  readonly knots: readonly number[];
  readonly weights?: readonly number[];
  /** Each point's parameter, rising from 0 to 1. */
  readonly ts: Float64Array;
}

export interface Solved extends Shape {
  readonly basis: KnotVector;
  readonly design: BandedLeastSquares;
  /** For each dimension. */
  readonly controls: readonly Float64Array[];
  readonly residuals: readonly Float64Array[];
  readonly squares: number;
}

export type Criterion = 'aic' | 'bic';

/** Knots that leave a B-spline less firmly held than this would let it spike between two points. */
const WEAKEST_PIVOT = 0.02;

/** Undefined if the knots do not make a spline that the points hold down. */
export function solve({ values, mayJump }: Series, shape: Shape): Solved | undefined {
  const { degree, knots, weights, ts } = shape;
  const mostRepeats = mayJump ? degree + 1 : degree;
  if (!knots.every((knot, k) => knot > 0 && knot < 1 && knot !== knots[k + mostRepeats])) return undefined;
  const basis = KnotVector.clamped(knots, degree);
  const design = designOf(basis, ts, weights);
  if (design.weakestPivot < (knots.length > 0 ? WEAKEST_PIVOT : 1e-7)) return undefined;
  const controls = values.map((column) => design.solve(column));
  const residuals = values.map((column, axis) => design.residual(column, controls[axis]));
  return { degree, knots, weights, ts, basis, design, controls, residuals, squares: sumOfSquares(residuals) };
}

export const sumOfSquares = (columns: readonly Float64Array[]): number =>
  columns.reduce((sum, column) => sum + innerProduct(column, column), 0);

export function centred(columns: readonly Float64Array[]): { values: Float64Array[]; means: number[] } {
  const means = columns.map(
    (column) => column[0] + column.reduce((sum, value) => sum + (value - column[0]), 0) / column.length,
  );
  return { means, values: columns.map((column, axis) => column.map((value) => value - means[axis])) };
}

/** Lower is better. AIC has its correction for few points, without which it runs on until it interpolates. */
export function score(criterion: Criterion, squares: number, observations: number, unknowns: number): number {
  if (unknowns >= observations - 1) return Infinity;
  const each = criterion === 'bic' ? Math.log(observations) : (2 * observations) / (observations - unknowns - 1);
  return observations * Math.log(squares / observations + Number.MIN_VALUE) + each * unknowns;
}

export const evenSteps = (count: number): Float64Array => new Float64Array(count).map((_, k) => k / (count - 1));

/** Equation 7.16 of Loucera. */
export function centripetal(values: readonly Float64Array[]): Float64Array {
  const ts = new Float64Array(values[0].length);
  for (let k = 1; k < ts.length; k++)
    ts[k] = ts[k - 1] + values.reduce((sum, column) => sum + (column[k] - column[k - 1]) ** 2, 0) ** 0.25;
  return ts[ts.length - 1] > 0 ? ts.map((t) => t / ts[ts.length - 1]) : evenSteps(ts.length);
}

/** The sum of the squared residuals at each point. */
export const errorsOf = ({ residuals, ts }: Solved): Float64Array =>
  ts.map((_, k) => residuals.reduce((sum, column) => sum + column[k] ** 2, 0));

export const withKnots = (shape: Shape, ...added: number[]): Shape => ({
  ...shape,
  knots: [...shape.knots, ...added].sort((a, b) => a - b),
});

export const best = (candidates: readonly (Solved | undefined)[]): Solved | undefined =>
  candidates.reduce((a, b) => (b && !(a && a.squares <= b.squares) ? b : a), undefined);
