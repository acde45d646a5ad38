import type { Band } from '../linalg/banded/band.js';
import { BENDS, CellBends } from './cell-bends.js';
import type { Anisotropy } from './anisotropy.js';
import type { Net } from '../filter/net.js';
import { grams } from './span-integrals.js';

interface Anisotropic {
  readonly anisotropy: Anisotropy;
  readonly bends: CellBends;
}

/**
 * ∫ |D²f|² + stiffLength² |D³f|² over a patch of unit area. In each cell it is a sum of four Kronecker products, one for
 * each order of derivative along u. Anisotropy changes how the cell's mean derivatives count, and leaves the rest.
 */
export class Energy {
  /** For each span, the 16 entries of its block, each with its four terms side by side. */
  private readonly alongU: Float64Array;
  private readonly alongV: Float64Array;
  private readonly anisotropic?: Anisotropic;
  private readonly mixed = new Float64Array(16 * BENDS);

  constructor(
    private readonly net: Net,
    aspect: number,
    stiffLength: number,
    anisotropy?: Anisotropy,
  ) {
    this.anisotropic = anisotropy && { anisotropy, bends: new CellBends(net, aspect, stiffLength) };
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
        if (this.anisotropic) this.addAnisotropy(this.anisotropic, block, i, j, weight);
        net.addBlock(matrix, i, j, block);
      }
    }
    return matrix;
  }

  inCells(state: Float64Array): Float64Array {
    const { net, alongU: a, alongV: b } = this;
    const energies = new Float64Array(net.cells);
    const f = new Float64Array(16);
    const bends = this.anisotropic?.bends.of(state);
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
        const excess = this.anisotropic?.anisotropy.excessAt(net.u.middle(i), net.v.middle(j));
        if (excess && bends) {
          for (let k = 0, at = BENDS * cell; k < BENDS; k++) {
            for (let l = 0; l < BENDS; l++) sum += excess[BENDS * k + l] * bends[at + k] * bends[at + l];
          }
        }
        energies[cell] = Math.max(0, sum);
      }
    }
    return energies;
  }

  private addAnisotropy(
    { anisotropy, bends }: Anisotropic,
    block: Float64Array,
    i: number,
    j: number,
    weight: number,
  ): void {
    const excess = anisotropy.excessAt(this.net.u.middle(i), this.net.v.middle(j));
    const weights = bends.weightsIn(i, j);
    const { mixed } = this;
    mixed.fill(0);
    for (let k = 0; k < BENDS; k++) {
      for (let l = 0; l < BENDS; l++) {
        const factor = weight * excess[BENDS * k + l];
        if (factor !== 0) for (let n = 0; n < 16; n++) mixed[16 * k + n] += factor * weights[16 * l + n];
      }
    }
    const { blockEntries } = this.net;
    for (let n = 0; n < blockEntries.length; n++) {
      const at = blockEntries[n];
      const row = ((at >> 4) & 12) | ((at >> 2) & 3);
      const column = ((at >> 2) & 12) | (at & 3);
      let sum = 0;
      for (let bend = 0; bend < 16 * BENDS; bend += 16) sum += weights[bend + row] * mixed[bend + column];
      block[at] += sum;
    }
  }
}
