import { InputError } from '../input-error.js';
import { boxAround } from '../linalg/box.js';
import { cross, norm, pointAt, scale, subtract, type Vec3 } from '../linalg/vector.js';
import { MAX_DEGREE, type KnotVector } from './knot-vector.js';

const alongU = new Float64Array(3 * (MAX_DEGREE + 1));
const alongV = new Float64Array(3 * (MAX_DEGREE + 1));
const sums = new Float64Array(24);
const scratch = new Float64Array(18);
/** The orders of derivative, in u and in v, of S, Su, Sv, Suu, Suv and Svv. */
const [ORDER_U, ORDER_V] = [Int32Array.of(0, 1, 0, 2, 1, 0), Int32Array.of(0, 0, 1, 0, 1, 2)];

/** A tensor-product surface of any degrees: Bézier, B-spline or, with weights, NURBS. */
export class Patch<Knots extends KnotVector = KnotVector> {
  /**
   * @param controls x, y, z of control point (i, j) start at `3 * (i * v.count + j)`.
   * @param weights One for each control point, in the same order.
   */
  constructor(
    readonly u: Knots,
    readonly v: Knots,
    readonly controls: Float64Array,
    readonly weights?: Float64Array,
  ) {
    if (controls.length !== 3 * u.count * v.count) {
      throw new InputError(`These knots need ${u.count} x ${v.count} control points, not ${controls.length / 3}.`);
    }
    if (weights && (3 * weights.length !== controls.length || !weights.every((weight) => weight > 0))) {
      throw new InputError('Each control point needs one weight, above 0.');
    }
  }

  get knotsU(): readonly number[] {
    return this.u.knots;
  }

  get knotsV(): readonly number[] {
    return this.v.knots;
  }

  /** `controlPoints[i][j]`, with i along u. */
  get controlPoints(): Vec3[][] {
    return this.rows((k) => pointAt(this.controls, k));
  }

  /** The diagonal of the box around the control points. */
  get size(): number {
    const { min, max } = boxAround(this.controls);
    return Math.hypot(...subtract(max, min));
  }

  /** Something for each control point, laid out as `controlPoints` is. */
  rows<T>(of: (index: number) => T): T[][] {
    return Array.from({ length: this.u.count }, (_, i) =>
      Array.from({ length: this.v.count }, (_, j) => of(i * this.v.count + j)),
    );
  }

  /** The same patch on other control points. */
  withControls(controls: Float64Array): Patch<Knots> {
    return new Patch(this.u, this.v, controls, this.weights);
  }

  point(u: number, v: number): Vec3 {
    return pointAt(this.evaluate(u, v, scratch), 0);
  }

  /** The unit normal, on the side of Su x Sv. Where the surface pinches to a line it has none, and this is zero. */
  normal(u: number, v: number): Vec3 {
    this.derivatives(u, v, scratch);
    const direction = cross(pointAt(scratch, 1), pointAt(scratch, 2));
    return scale(direction, 1 / (norm(direction) || 1));
  }

  /** The denominator of a rational patch, and otherwise 1. */
  weightAt(u: number, v: number): number {
    this.sum(this.u.values(u, alongU), this.v.values(v, alongV), 1);
    return sums[3];
  }

  /** Writes x, y, z. */
  evaluate(u: number, v: number, target: Float64Array): Float64Array {
    const weight = this.weightAt(u, v);
    for (let axis = 0; axis < 3; axis++) target[axis] = sums[axis] / weight;
    return target;
  }

  /** Writes six vectors: S, Su, Sv, Suu, Suv and Svv. */
  derivatives(u: number, v: number, target: Float64Array): Float64Array {
    this.sum(this.u.derivatives(u, alongU), this.v.derivatives(v, alongV), 6);
    const [w, wu, wv, wuu, wuv, wvv] = [sums[3], sums[7], sums[11], sums[15], sums[19], sums[23]];
    for (let axis = 0; axis < 3; axis++) {
      const s = (target[axis] = sums[axis] / w);
      const su = (target[3 + axis] = (sums[4 + axis] - wu * s) / w);
      const sv = (target[6 + axis] = (sums[8 + axis] - wv * s) / w);
      target[9 + axis] = (sums[12 + axis] - 2 * wu * su - wuu * s) / w;
      target[12 + axis] = (sums[16 + axis] - wu * sv - wv * su - wuv * s) / w;
      target[15 + axis] = (sums[20 + axis] - 2 * wv * sv - wvv * s) / w;
    }
    return target;
  }

  /** The first `count` of those six, in homogeneous coordinates. */
  private sum(firstU: number, firstV: number, count: number): void {
    const { controls, weights } = this;
    const [sizeU, sizeV] = [this.u.degree + 1, this.v.degree + 1];
    sums.fill(0);
    for (let i = 0; i < sizeU; i++) {
      for (let j = 0, k = (firstU + i) * this.v.count + firstV; j < sizeV; j++, k++) {
        for (let n = 0; n < count; n++) {
          const share = alongU[ORDER_U[n] * sizeU + i] * alongV[ORDER_V[n] * sizeV + j] * (weights ? weights[k] : 1);
          sums[4 * n] += share * controls[3 * k];
          sums[4 * n + 1] += share * controls[3 * k + 1];
          sums[4 * n + 2] += share * controls[3 * k + 2];
          sums[4 * n + 3] += share;
        }
      }
    }
  }
}
