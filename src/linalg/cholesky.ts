import { Band } from './band.js';

export class NotPositiveDefinite extends Error {
  override readonly name = 'NotPositiveDefinite';
}

/** A = UᵀU for a symmetric positive definite band matrix. U keeps A's band. */
export class Cholesky {
  readonly upper: Band;

  constructor(matrix: Band) {
    this.upper = matrix.clone();
    factorInPlace(this.upper);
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
      let sum = b[i];
      for (let d = reach; d >= 1; d--) sum -= data[row + d] * b[i + d];
      b[i] = sum / data[row];
    }
    return b;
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

  /** The entries of A⁻¹ that lie inside the band, by Takahashi's recurrence. */
  selectedInverse(): Band {
    const { data, size, stride, halfWidth } = this.upper;
    const inverse = new Band(size, halfWidth);
    const z = inverse.data;
    const product = new Float64Array(halfWidth + 1);
    for (let i = size - 1; i >= 0; i--) {
      const row = i * stride;
      const reach = Math.min(halfWidth, size - 1 - i);
      product.fill(0);
      for (let k = 1; k <= reach; k++) {
        const known = (i + k) * stride - k;
        const uk = data[row + k];
        let sum = z[known + k] * uk;
        for (let j = k + 1; j <= reach; j++) {
          const entry = z[known + j];
          sum += entry * data[row + j];
          product[j] += entry * uk;
        }
        product[k] += sum;
      }
      const pivot = data[row];
      let diagonal = 1 / pivot;
      for (let k = 1; k <= reach; k++) {
        z[row + k] = -product[k] / pivot;
        diagonal -= z[row + k] * data[row + k];
      }
      z[row] = diagonal / pivot;
    }
    return inverse;
  }
}

/** Row by row, taking off four finished rows in each pass over the current one. */
function factorInPlace({ data, size, stride, halfWidth }: Band): void {
  for (let i = 0; i < size; i++) {
    const row = i * stride;
    let k = Math.max(0, i - halfWidth);
    for (; k + 3 < i; k += 4) {
      const r0 = k * stride + i - k;
      const r1 = r0 + stride - 1;
      const r2 = r1 + stride - 1;
      const r3 = r2 + stride - 1;
      const a0 = data[r0];
      const a1 = data[r1];
      const a2 = data[r2];
      const a3 = data[r3];
      const reach = k + 3 + halfWidth - i;
      for (let d = 0; d <= reach; d++) {
        data[row + d] -= a0 * data[r0 + d] + a1 * data[r1 + d] + a2 * data[r2 + d] + a3 * data[r3 + d];
      }
    }
    for (; k < i; k++) {
      const from = k * stride + i - k;
      const a = data[from];
      for (let d = 0; d <= k + halfWidth - i; d++) data[row + d] -= a * data[from + d];
    }
    if (!(data[row] > 0)) throw new NotPositiveDefinite(`Pivot ${i} of ${size} is ${data[row]}.`);
    const pivot = Math.sqrt(data[row]);
    const reciprocal = 1 / pivot;
    data[row] = pivot;
    for (let d = 1; d <= halfWidth; d++) data[row + d] *= reciprocal;
  }
}
