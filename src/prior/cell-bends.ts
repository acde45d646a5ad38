import type { Net } from '../filter/net.js';
import { meanDerivatives } from './span-integrals.js';

/** A cell's bends are its mean fyy, fxy, fxx, and then fyyy, fxyy, fxxy, fxxx, times the root of its area. */
export const BENDS = 7;
const ALONG_U: readonly number[] = [0, 1, 2, 0, 1, 2, 3];
const ALONG_V: readonly number[] = [2, 1, 0, 3, 2, 1, 0];

/** The bends of each cell of a net on a patch of unit area. Those of third order are multiplied by `stiffLength`. */
export class CellBends {
  private readonly alongU: Float64Array[];
  private readonly alongV: Float64Array[];
  private readonly weights = new Float64Array(16 * BENDS);

  constructor(
    private readonly net: Net,
    aspect: number,
    private readonly stiffLength: number,
  ) {
    this.alongU = [0, 1, 2, 3].map((order) => meanDerivatives(net.u, Math.sqrt(aspect), order));
    this.alongV = [0, 1, 2, 3].map((order) => meanDerivatives(net.v, 1 / Math.sqrt(aspect), order));
  }

  /** For each bend, the weights of the cell's 16 control points. The next call overwrites them. */
  weightsIn(i: number, j: number): Float64Array {
    const { weights } = this;
    for (let bend = 0; bend < BENDS; bend++) {
      const a = this.alongU[ALONG_U[bend]];
      const b = this.alongV[ALONG_V[bend]];
      const factor = bend < 3 ? 1 : this.stiffLength;
      for (let k = 0; k < 16; k++) weights[16 * bend + k] = factor * a[4 * i + (k >> 2)] * b[4 * j + (k & 3)];
    }
    return weights;
  }

  /** A shape's bends, cell after cell. */
  of(state: Float64Array): Float64Array {
    const { net } = this;
    const bends = new Float64Array(BENDS * net.cells);
    for (let i = 0, at = 0; i < net.u.spans; i++) {
      for (let j = 0; j < net.v.spans; j++, at += BENDS) {
        const weights = this.weightsIn(i, j);
        const corner = net.index(net.u.first[i], net.v.first[j]);
        for (let k = 1; k < 16; k++) {
          const offset = state[corner + net.index(k >> 2, k & 3)] - state[corner];
          for (let bend = 0; bend < BENDS; bend++) bends[at + bend] += weights[16 * bend + k] * offset;
        }
      }
    }
    return bends;
  }
}
