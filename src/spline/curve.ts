import { InputError } from '../input-error.js';
import { MAX_DEGREE, KnotVector } from './knot-vector.js';

const values = new Float64Array(3 * (MAX_DEGREE + 1));

/** A B-spline curve of any degree, in two or three dimensions. With weights it is rational. */
export class Curve {
  constructor(
    readonly basis: KnotVector,
    readonly controlPoints: readonly (readonly number[])[],
    readonly weights?: readonly number[],
  ) {
    if (controlPoints.length !== basis.count)
      throw new InputError(`These knots need ${basis.count} control points, not ${controlPoints.length}.`);
    if (controlPoints.some(({ length }) => length !== controlPoints[0].length))
      throw new InputError('The control points differ in length.');
    if (weights && (weights.length !== basis.count || !weights.every((weight) => weight > 0))) {
      throw new InputError('Each control point needs one weight, above 0.');
    }
  }

  /** The straight line from one point to another, over parameters from `start` to `end`. */
  static line(from: readonly number[], to: readonly number[], start = 0, end = 1): Curve {
    return new Curve(new KnotVector([start, start, end, end], 1), [from, to]);
  }

  point(t: number): number[] {
    return this.pointAndTangent(t)[0];
  }

  pointAndTangent(t: number): [point: number[], tangent: number[]] {
    const { basis, controlPoints, weights } = this;
    const [first, size] = [basis.derivatives(t, values), basis.degree + 1];
    const blend = (order: number, axis?: number): number => {
      let sum = 0;
      for (let k = 0; k < size; k++) {
        sum +=
          values[order * size + k] *
          (weights?.[first + k] ?? 1) *
          (axis === undefined ? 1 : controlPoints[first + k][axis]);
      }
      return sum;
    };
    const [weight, slope] = [blend(0), blend(1)];
    const point = controlPoints[0].map((_, axis) => blend(0, axis) / weight);
    return [point, point.map((value, axis) => (blend(1, axis) - slope * value) / weight)];
  }

  /** The curve cut at each jump, since CAD formats have no curve that jumps. */
  pieces(): Curve[] {
    const { knots, degree, count } = this.basis;
    const jumps = [...knots.keys()].filter((k) => k <= count && knots[k] === knots[k + degree]);
    return jumps.slice(1).map((end, n) => {
      const start = jumps[n];
      return new Curve(
        new KnotVector(knots.slice(start, end + degree + 1), degree),
        this.controlPoints.slice(start, end),
        this.weights?.slice(start, end),
      );
    });
  }
}
