import type { Band } from './band.js';
import { denseBand } from '../dense.js';
import { KERNELS, type Kernels } from '../kernels.js';
import { addScaled } from '../vector.js';

/** A product over many rows takes this many at a time, so that both factors stay in the cache. */
const ROWS_AT_ONCE = 128;

const inTiles = (count: number): number => 4 * Math.ceil(count / 4);

/** Many vectors of one length, as the columns of a dense matrix. Work on all of them at once runs in the SIMD kernels. */
export class Block {
  readonly stride: number;
  /** Entry (i, j) is `data[i * stride + j]`. Zeros fill the rows and the columns up to whole tiles of four. */
  readonly data: Float64Array;

  constructor(
    readonly rows: number,
    readonly columns: number,
    readonly kernels: Kernels = KERNELS,
  ) {
    this.stride = inTiles(columns);
    this.data = new Float64Array(inTiles(rows) * this.stride);
  }

  /** @param vectors At least one. */
  static of(vectors: readonly Float64Array[], kernels?: Kernels): Block {
    const block = new Block(vectors[0].length, vectors.length, kernels);
    const { data, stride } = block;
    vectors.forEach((vector, j) => {
      for (let i = 0; i < vector.length; i++) data[i * stride + j] = vector[i];
    });
    return block;
  }

  /** A view, which changes with the block. */
  row(i: number): Float64Array {
    return this.data.subarray(i * this.stride, i * this.stride + this.columns);
  }

  /** A copy. */
  column(j: number): Float64Array {
    const { data, stride } = this;
    const column = new Float64Array(this.rows);
    for (let i = 0; i < column.length; i++) column[i] = data[i * stride + j];
    return column;
  }

  /** Adds a multiple of a block of the same shape to this one. */
  addScaled(other: Block, factor: number): this {
    addScaled(this.data, other.data, factor);
    return this;
  }

  /** One of the same shape, with these entries. */
  with(entries: Float64Array): Block {
    const block = new Block(this.rows, this.columns, this.kernels);
    block.data.set(entries);
    return block;
  }

  /** Adds a weighted sum of the columns to a vector, and returns that. */
  addWeighted(sum: Float64Array, weights: Float64Array): Float64Array {
    const { data, rows, columns, stride } = this;
    // Four rows go together, since they share each weight and their sums do not wait for each other.
    for (let i = 0; i < rows; i += 4) {
      let sum0 = 0;
      let sum1 = 0;
      let sum2 = 0;
      let sum3 = 0;
      for (let j = 0, at = i * stride; j < columns; j++, at++) {
        const weight = weights[j];
        sum0 += weight * data[at];
        sum1 += weight * data[at + stride];
        sum2 += weight * data[at + 2 * stride];
        sum3 += weight * data[at + 3 * stride];
      }
      sum[i] += sum0;
      if (i + 1 < rows) sum[i + 1] += sum1;
      if (i + 2 < rows) sum[i + 2] += sum2;
      if (i + 3 < rows) sum[i + 3] += sum3;
    }
    return sum;
  }

  /** Each column's inner product with a vector, whose zeros cost nothing. */
  along(vector: Float64Array): Float64Array {
    const { data, rows, columns, stride } = this;
    const products = new Float64Array(columns);
    for (let i = 0; i < rows; i++) {
      const entry = vector[i];
      if (entry !== 0) for (let j = 0, at = i * stride; j < columns; j++) products[j] += entry * data[at + j];
    }
    return products;
  }

  /** The matrix product. */
  times(right: Block): Block {
    const { data, stride, kernels } = this;
    const product = new Block(this.rows, right.columns, kernels);
    const [rightAt, out] = [data.length, data.length + right.data.length];
    const heap = kernels.memory(out + product.data.length);
    heap.set(data);
    heap.set(right.data, rightAt);
    for (let i = 0, width = right.stride; i < this.rows; i += 4)
      kernels.multiplyTiles(out + i * width, i * stride, stride, 1, rightAt, width, this.columns, width / 4, 0);
    product.data.set(heap.subarray(out, out + product.data.length));
    return product;
  }

  /** The product of a band with each column. The band's zeros cost nothing. */
  after({ data: entries, diagonals, size }: Band): Block {
    const { data, stride, kernels } = this;
    const out = data.length;
    const heap = kernels.memory(2 * out).fill(0, out, 2 * out);
    heap.set(data);
    for (let i = 0; i < size; i++) {
      for (let slot = 0; slot < diagonals.length && i + diagonals[slot] < size; slot++) {
        const entry = entries[i * diagonals.length + slot];
        if (entry === 0) continue;
        const j = i + diagonals[slot];
        kernels.addScaled(out + i * stride, j * stride, entry, stride);
        if (j > i) kernels.addScaled(out + j * stride, i * stride, entry, stride);
      }
    }
    return this.with(heap.subarray(out, 2 * out));
  }

  /** AᵀB for this A and a B with as many rows. If that is known to be symmetric, the tiles below the diagonal are left at 0. */
  transposeTimes(other: Block, isSymmetric = false): Block {
    const { data, rows, stride, kernels } = this;
    const product = new Block(this.columns, other.columns, kernels);
    const otherAt = other === this ? 0 : data.length;
    const part = otherAt + other.data.length;
    const total = part + 4 * other.stride;
    const heap = kernels.memory(total + product.data.length).fill(0, total, total + product.data.length);
    heap.set(data);
    if (other !== this) heap.set(other.data, otherAt);
    for (let first = 0; first < rows; first += ROWS_AT_ONCE) {
      const terms = Math.min(ROWS_AT_ONCE, rows - first);
      for (let i = 0; i < stride; i += 4) {
        const j = isSymmetric ? i : 0;
        const [right, width] = [otherAt + first * other.stride + j, other.stride - j];
        kernels.multiplyTiles(part, first * stride + i, 1, stride, right, other.stride, terms, width / 4, 0);
        for (let r = 0; r < 4; r++) kernels.addScaled(total + (i + r) * other.stride + j, part + r * width, 1, width);
      }
    }
    product.data.set(heap.subarray(total, total + product.data.length));
    return product;
  }

  /** The same, where it is symmetric. */
  gram(other: Block = this): Band {
    const { data, stride } = this.transposeTimes(other, true);
    return denseBand(this.columns, (i, j) => data[i * stride + j]);
  }

  /** Adds AAᵀ to a band, on the diagonals that it has. */
  addOuterTo(band: Band): Band {
    const { data, stride, kernels } = this;
    const { data: entries, diagonals, size } = band;
    kernels.memory(data.length).set(data);
    for (let i = 0; i < size; i++) {
      for (let slot = 0; slot < diagonals.length && i + diagonals[slot] < size; slot++)
        entries[i * diagonals.length + slot] += kernels.dot(i * stride, (i + diagonals[slot]) * stride, stride);
    }
    return band;
  }
}
