import type { Band } from '../linalg/banded/band.js';
import type { Net } from './net.js';

const alongU = new Float64Array(4);
const alongV = new Float64Array(4);

/** The covariances between control points that share a cell, which are all that a surface point's variance needs. */
export class LocalCovariance {
  /** `offsets[7 di + dj + 3]` leads from control point (i, j)'s row to its covariance with (i + di, j + dj). */
  private readonly offsets: Int32Array;

  constructor(
    private readonly net: Net,
    readonly band: Band,
  ) {
    this.offsets = Int32Array.from({ length: 28 }, (_, k) => band.offset(0, net.index(Math.floor(k / 7), (k % 7) - 3)));
  }

  /** Equation 6a: Σ ← Σ − k kᵀ / s, where k = Σaᵀ and s is the innovation's variance. */
  shrink(k: Float64Array, s: number): void {
    const { data, diagonals, stride, size } = this.band;
    for (let own = 0; own < size; own++) {
      const gain = k[own] / s;
      for (let slot = 0; slot < stride && own + diagonals[slot] < size; slot++) {
        data[own * stride + slot] -= gain * k[own + diagonals[slot]];
      }
    }
  }

  /** a Σ aᵀ at (u, v). */
  variance(u: number, v: number): number {
    const i = this.net.u.values(u, alongU);
    const j = this.net.v.values(v, alongV);
    let sum = 0;
    for (let b = 0; b < 4; b++) {
      for (let d = 0; d < 4; d++) sum += alongV[b] * alongV[d] * this.acrossU(i, j + b, d - b);
    }
    return Math.max(0, sum);
  }

  /** The variance at every pair of `us` and `vs`, row by row. It is several times faster than asking point by point. */
  lattice(us: Float64Array, vs: Float64Array): Float64Array {
    const { net } = this;
    const result = new Float64Array(us.length * vs.length);
    const weights = new Float64Array(4 * vs.length);
    const firsts = Int32Array.from(vs, (v, k) => net.v.values(v, weights.subarray(4 * k, 4 * k + 4)));
    const curve = new Float64Array(4 * net.v.count);
    for (let row = 0; row < us.length; row++) {
      const i = net.u.values(us[row], alongU);
      for (let j = 0; j < net.v.count; j++) {
        curve[4 * j] = this.acrossU(i, j, 0);
        for (let dj = 1; dj <= 3 && j + dj < net.v.count; dj++) {
          curve[4 * j + dj] = this.acrossU(i, j, dj) + this.acrossU(i, j + dj, -dj);
        }
      }
      for (let k = 0; k < vs.length; k++) {
        const at = 4 * firsts[k];
        const b0 = weights[4 * k];
        const b1 = weights[4 * k + 1];
        const b2 = weights[4 * k + 2];
        const b3 = weights[4 * k + 3];
        const sum =
          b0 * (b0 * curve[at] + b1 * curve[at + 1] + b2 * curve[at + 2] + b3 * curve[at + 3]) +
          b1 * (b1 * curve[at + 4] + b2 * curve[at + 5] + b3 * curve[at + 6]) +
          b2 * (b2 * curve[at + 8] + b3 * curve[at + 9]) +
          b3 * b3 * curve[at + 12];
        result[row * vs.length + k] = Math.max(0, sum);
      }
    }
    return result;
  }

  /** Covariances from column j to column j + dj, weighted by `alongU`. Pairs of rows count once, doubled. */
  private acrossU(i: number, j: number, dj: number): number {
    const { offsets } = this;
    const { data, stride } = this.band;
    const step = stride * this.net.strideU;
    const r0 = stride * this.net.index(i, j);
    const d0 = offsets[dj + 3];
    const d1 = offsets[dj + 10];
    const d2 = offsets[dj + 17];
    const d3 = offsets[dj + 24];
    const r1 = r0 + step;
    const r2 = r1 + step;
    const a0 = alongU[0];
    const a1 = alongU[1];
    const a2 = alongU[2];
    const a3 = alongU[3];
    return (
      a0 * (a0 * data[r0 + d0] + 2 * (a1 * data[r0 + d1] + a2 * data[r0 + d2] + a3 * data[r0 + d3])) +
      a1 * (a1 * data[r1 + d0] + 2 * (a2 * data[r1 + d1] + a3 * data[r1 + d2])) +
      a2 * (a2 * data[r2 + d0] + 2 * a3 * data[r2 + d1]) +
      a3 * a3 * data[r2 + step + d0]
    );
  }
}
