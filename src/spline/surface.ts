import { InputError } from '../input-error.js';
import type { Vec3 } from '../linalg/vector.js';
import { Basis } from './basis.js';
import { Patch } from './patch.js';

const alongU = new Float64Array(12);
const alongV = new Float64Array(12);

/** A bicubic B-spline surface (equation 1 of Huang and Qian). It is the filter's model, and several times faster than any other patch. */
export class Surface extends Patch<Basis> {
  declare readonly weights: undefined;

  /** From full clamped knot vectors and `controlPoints[i][j]`, with i along u. */
  static from(
    knotsU: readonly number[],
    knotsV: readonly number[],
    controlPoints: readonly (readonly Vec3[])[],
  ): Surface {
    const v = new Basis(knotsV);
    const uneven = controlPoints.findIndex((row) => row.length !== v.count);
    if (uneven >= 0) {
      throw new InputError(`Row ${uneven} has ${controlPoints[uneven].length} control points, not ${v.count}.`);
    }
    return new Surface(new Basis(knotsU), v, Float64Array.from(controlPoints.flat(2)));
  }

  /** The level rectangle `corner + (u · width, v · height, 0)`. */
  static plane(u: Basis, v: Basis, corner: Vec3, width: number, height: number): Surface {
    const controls = new Float64Array(3 * u.count * v.count);
    for (let i = 0; i < u.count; i++) {
      for (let j = 0; j < v.count; j++) {
        const point = [corner[0] + width * u.greville(i), corner[1] + height * v.greville(j), corner[2]];
        controls.set(point, 3 * (i * v.count + j));
      }
    }
    return new Surface(u, v, controls);
  }

  override withControls(controls: Float64Array): Surface {
    return new Surface(this.u, this.v, controls);
  }

  override evaluate(u: number, v: number, target: Float64Array): Float64Array {
    const { controls } = this;
    const row = 3 * this.v.count;
    let at = this.u.values(u, alongU) * row + 3 * this.v.values(v, alongV);
    const b0 = alongV[0];
    const b1 = alongV[1];
    const b2 = alongV[2];
    const b3 = alongV[3];
    let x = 0;
    let y = 0;
    let z = 0;
    for (let i = 0; i < 4; i++, at += row) {
      const a = alongU[i];
      x += a * (b0 * controls[at] + b1 * controls[at + 3] + b2 * controls[at + 6] + b3 * controls[at + 9]);
      y += a * (b0 * controls[at + 1] + b1 * controls[at + 4] + b2 * controls[at + 7] + b3 * controls[at + 10]);
      z += a * (b0 * controls[at + 2] + b1 * controls[at + 5] + b2 * controls[at + 8] + b3 * controls[at + 11]);
    }
    target[0] = x;
    target[1] = y;
    target[2] = z;
    return target;
  }

  /** Writes the z of the six vectors that `derivatives` gives, in a third of the time. */
  heightDerivatives(u: number, v: number, target: Float64Array): Float64Array {
    this.differentiate(this.corner(u, v) + 2, target, 0, 1);
    return target;
  }

  override derivatives(u: number, v: number, target: Float64Array): Float64Array {
    const corner = this.corner(u, v);
    for (let axis = 0; axis < 3; axis++) this.differentiate(corner + axis, target, axis, 3);
    return target;
  }

  /** Evaluates both bases, and returns where the first control point that they weigh is stored. */
  private corner(u: number, v: number): number {
    return 3 * (this.u.derivatives(u, alongU) * this.v.count + this.v.derivatives(v, alongV));
  }

  private differentiate(first: number, target: Float64Array, to: number, step: number): void {
    const { controls } = this;
    const row = 3 * this.v.count;
    let s = 0;
    let su = 0;
    let sv = 0;
    let suu = 0;
    let suv = 0;
    let svv = 0;
    for (let i = 0, at = first; i < 4; i++, at += row) {
      const p0 = controls[at];
      const p1 = controls[at + 3];
      const p2 = controls[at + 6];
      const p3 = controls[at + 9];
      const value = alongV[0] * p0 + alongV[1] * p1 + alongV[2] * p2 + alongV[3] * p3;
      const slope = alongV[4] * p0 + alongV[5] * p1 + alongV[6] * p2 + alongV[7] * p3;
      const bend = alongV[8] * p0 + alongV[9] * p1 + alongV[10] * p2 + alongV[11] * p3;
      s += alongU[i] * value;
      su += alongU[4 + i] * value;
      sv += alongU[i] * slope;
      suu += alongU[8 + i] * value;
      suv += alongU[4 + i] * slope;
      svv += alongU[i] * bend;
    }
    target[to] = s;
    target[to + step] = su;
    target[to + 2 * step] = sv;
    target[to + 3 * step] = suu;
    target[to + 4 * step] = suv;
    target[to + 5 * step] = svv;
  }
}
