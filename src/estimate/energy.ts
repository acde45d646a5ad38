import type { Band } from '../linalg/band.js';
import type { Basis } from '../spline/basis.js';
import type { Net } from './net.js';

/**
 * ∫ |D²f|² + stiffLength² |D³f|² over a patch of unit area. In each cell it is a sum of four Kronecker products, one for
 * each order of derivative along u.
 */
export class Energy {
  /** For each span, the 16 entries of its block, each with its four terms side by side. */
  private readonly alongU: Float64Array;
  private readonly alongV: Float64Array;

  constructor(
    private readonly net: Net,
    aspect: number,
    stiffLength: number,
  ) {
    const orders = [0, 1, 2, 3];
    const gramsU = orders.map((order) => grams(net.u, Math.sqrt(aspect), order));
    const gramsV = orders.map((order) => grams(net.v, 1 / Math.sqrt(aspect), order));
    this.alongU = new Float64Array(64 * net.u.spans).map((_, at) => gramsU[at & 3][at >> 2]);
    this.alongV = new Float64Array(64 * net.v.spans).map((_, at) => {
      const order = at & 3;
      const bending = order < 3 ? [1, 2, 1][order] * gramsV[2 - order][at >> 2] : 0;
      return bending + stiffLength ** 2 * [1, 3, 3, 1][order] * gramsV[3 - order][at >> 2];
    });
  }

  /** @param weightAt Each cell's energy is multiplied by its value at the cell's middle. */
  matrix(weightAt: (u: number, v: number) => number): Band {
    const { net, alongU: a, alongV: b } = this;
    const { u, v, blockEntries } = net;
    const matrix = net.emptyMatrix();
    const block = new Float64Array(256);
    for (let i = 0; i < u.spans; i++) {
      for (let j = 0; j < v.spans; j++) {
        const weight = weightAt(u.middle(i), v.middle(j));
        for (let n = 0; n < blockEntries.length; n++) {
          const at = blockEntries[n];
          const p = 64 * i + 4 * (at >> 4);
          const q = 64 * j + 4 * (at & 15);
          block[at] = weight * (a[p] * b[q] + a[p + 1] * b[q + 1] + a[p + 2] * b[q + 2] + a[p + 3] * b[q + 3]);
        }
        net.addBlock(matrix, i, j, block);
      }
    }
    return matrix;
  }

  inCells(state: Float64Array): Float64Array {
    const { net, alongU: a, alongV: b } = this;
    const energies = new Float64Array(net.cells);
    const f = new Float64Array(16);
    for (let i = 0, cell = 0; i < net.u.spans; i++) {
      for (let j = 0; j < net.v.spans; j++, cell++) {
        const corner = net.index(net.u.first[i], net.v.first[j]);
        // A constant has no energy, and would only add rounding.
        for (let k = 0; k < 16; k++) f[k] = state[corner + net.index(k >> 2, k & 3)] - state[corner];
        let sum = 0;
        for (let k = 0; k < 64; k++) {
          const row = (k >> 2) & 12;
          const column = (k >> 2) & 3;
          const p = 64 * i + 4 * row + (k & 3);
          const q = 64 * j + 16 * column + (k & 3);
          const left =
            a[p] * f[column] + a[p + 4] * f[4 + column] + a[p + 8] * f[8 + column] + a[p + 12] * f[12 + column];
          sum += left * (b[q] * f[row] + b[q + 4] * f[row + 1] + b[q + 8] * f[row + 2] + b[q + 12] * f[row + 3]);
        }
        energies[cell] = Math.max(0, sum);
      }
    }
    return energies;
  }
}

/** For each order of derivative, how a span's length is shared among the uniform B-splines that the derivative is made of. */
const SHARES = [[1 / 24, 11 / 24, 11 / 24, 1 / 24], [1 / 6, 4 / 6, 1 / 6], [1 / 2, 1 / 2], [1]];

/**
 * For each span, a 4 x 4 block for the integral of a derivative's square, on a side of the given length.
 *
 * It sums squared differences of the span's coefficients in uniform B-splines, and gives those that reach over the
 * patch's edge their full weight. This tends to the exact integral as the net grows finer. It is stiffer against ripples
 * of a span's length and at the edge, where the exact one lets the surface go slack, and that takes a tenth off the
 * error from 100 touches.
 */
function grams(basis: Basis, length: number, order: number): Float64Array {
  const result = new Float64Array(16 * basis.spans);
  const shares = SHARES[order];
  const beyond = shares.map((_, k) => shares.slice(k + 1).reduce((sum, share) => sum + share, 0));
  for (let span = 0; span < basis.spans; span++) {
    const scale = ((length * basis.width(span)) / (basis.end - basis.start)) ** (1 - 2 * order);
    const differences = [0, 4, 8, 12].map((spline) => {
      const [a0, a1, a2, a3] = basis.polynomials.subarray(16 * span + spline);
      let row = [-1.5, -0.5, 0.5, 1.5].map((t) => a0 + a1 * t + a2 * (t * t - 1 / 3) + a3 * (t * t * t - t));
      for (let d = 0; d < order; d++) row = row.slice(1).map((value, at) => value - row[at]);
      return row;
    });
    shares.forEach((share, n) => {
      const outside = (span === 0 ? beyond[n] : 0) + (span === basis.spans - 1 ? beyond[shares.length - 1 - n] : 0);
      const weight = (share + outside) * scale;
      for (let at = 0; at < 16; at++)
        result[16 * span + at] += weight * differences[at >> 2][n] * differences[at & 3][n];
    });
  }
  return result;
}
