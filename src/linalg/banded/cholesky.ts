import type { Band } from './band.js';
import { Block } from './block.js';
import { factorBand, type Triangle } from './factor-band.js';
import { KERNELS, type Kernels } from '../kernels.js';
import { selectedInverse } from './selected-inverse.js';
import { substituteBlock } from './substitute-block.js';

/** A = UᵀU for a symmetric positive definite band matrix. U fills A's band. */
export class Cholesky {
  readonly upper: Triangle;
  private readonly diagonals: readonly number[];

  constructor(
    matrix: Band,
    private readonly kernels: Kernels = KERNELS,
  ) {
    this.upper = factorBand(matrix, kernels);
    this.diagonals = matrix.diagonals;
  }

  get logDeterminant(): number {
    const { data, size, stride } = this.upper;
    let sum = 0;
    for (let i = 0; i < size; i++) sum += Math.log(data[i * stride]);
    return 2 * sum;
  }

  /** Overwrites b with U⁻ᵀb, whose squared length is bᵀA⁻¹b. */
  whiten(b: Float64Array): Float64Array {
    const { data, size, stride, halfWidth } = this.upper;
    for (let i = 0; i < size; i++) {
      if (b[i] === 0) continue;
      const row = i * stride;
      const value = (b[i] /= data[row]);
      const reach = Math.min(halfWidth, size - 1 - i);
      for (let d = 1; d <= reach; d++) b[i + d] -= value * data[row + d];
    }
    return b;
  }

  /** Overwrites b with A⁻¹b. */
  solve(b: Float64Array): Float64Array {
    const { data, size, stride, halfWidth } = this.upper;
    this.whiten(b);
    for (let i = size - 1; i >= 0; i--) {
      const row = i * stride;
      const reach = Math.min(halfWidth, size - 1 - i);
      // Four running sums, because each addition has to wait for the one before it.
      let sum0 = 0;
      let sum1 = 0;
      let sum2 = 0;
      let sum3 = 0;
      let d = reach;
      for (; d >= 4; d -= 4) {
        sum0 += data[row + d] * b[i + d];
        sum1 += data[row + d - 1] * b[i + d - 1];
        sum2 += data[row + d - 2] * b[i + d - 2];
        sum3 += data[row + d - 3] * b[i + d - 3];
      }
      for (; d >= 1; d--) sum0 += data[row + d] * b[i + d];
      b[i] = (b[i] - sum0 - sum1 - sum2 - sum3) / data[row];
    }
    return b;
  }

  /** `whiten` for each column. It is several times quicker than one after another. */
  whitenEach(block: Block): Block {
    return substituteBlock(this.upper, block, false);
  }

  /** `solve` for each column. */
  solveEach(block: Block): Block {
    return substituteBlock(this.upper, block, true);
  }

  /** U⁻¹, whose outer product with itself is A⁻¹. */
  inverseRoot(): Block {
    const { size } = this.upper;
    const identity = new Block(size, size, this.kernels);
    for (let i = 0; i < size; i++) identity.row(i)[i] = 1;
    const transposed = this.whitenEach(identity);
    return Block.of(
      Array.from({ length: size }, (_, i) => transposed.row(i)),
      this.kernels,
    );
  }

  /** Becomes the factor of A + xxᵀ by Givens rotations, using up x. The non-zeros of x must fit within one band. */
  rankOneUpdate(x: Float64Array): void {
    const { data, size, stride, halfWidth } = this.upper;
    for (let i = 0; i < size; i++) {
      if (x[i] === 0) continue;
      const row = i * stride;
      const radius = Math.sqrt(data[row] * data[row] + x[i] * x[i]);
      const cos = data[row] / radius;
      const sin = x[i] / radius;
      data[row] = radius;
      const reach = Math.min(halfWidth, size - 1 - i);
      for (let d = 1; d <= reach; d++) {
        const u = data[row + d];
        const rest = x[i + d];
        data[row + d] = cos * u + sin * rest;
        x[i + d] = cos * rest - sin * u;
      }
    }
  }

  /** The entries of A⁻¹ on A's own diagonals. */
  selectedInverse(): Band {
    return selectedInverse(this.upper, this.diagonals, this.kernels);
  }
}
