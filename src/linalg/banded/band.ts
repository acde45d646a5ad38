/** A symmetric matrix that is zero off a few diagonals. Entry (i, i + diagonals[s]) is `data[i * stride + s]`. */
export class Band {
  readonly stride: number;
  readonly halfWidth: number;
  readonly data: Float64Array;
  private readonly slots: Int32Array;

  /** @param diagonals How far each lies above the main one, rising from 0. */
  constructor(
    readonly size: number,
    readonly diagonals: readonly number[],
  ) {
    this.stride = diagonals.length;
    this.halfWidth = diagonals[diagonals.length - 1];
    this.data = new Float64Array(size * this.stride);
    this.slots = new Int32Array(this.halfWidth + 1).fill(-1);
    diagonals.forEach((distance, slot) => (this.slots[distance] = slot));
  }

  /** Where entry (i, j) or its mirror image is stored. It must lie on one of the diagonals. */
  offset(i: number, j: number): number {
    return i <= j ? i * this.stride + this.slots[j - i] : j * this.stride + this.slots[i - j];
  }

  get(i: number, j: number): number {
    const distance = Math.abs(i - j);
    return distance > this.halfWidth || this.slots[distance] < 0 ? 0 : this.data[this.offset(i, j)];
  }

  addScaled(other: Band, factor: number): this {
    const to = this.data;
    const from = other.data;
    for (let k = 0; k < to.length; k++) to[k] += factor * from[k];
    return this;
  }

  clone(): Band {
    return new Band(this.size, this.diagonals).addScaled(this, 1);
  }

  times(x: Float64Array): Float64Array {
    const { data, size, stride, diagonals } = this;
    const product = new Float64Array(size);
    for (let i = 0; i < size; i++) {
      let sum = data[i * stride] * x[i];
      for (let slot = 1; slot < stride && i + diagonals[slot] < size; slot++) {
        sum += data[i * stride + slot] * x[i + diagonals[slot]];
        product[i + diagonals[slot]] += data[i * stride + slot] * x[i];
      }
      product[i] += sum;
    }
    return product;
  }

  /** The diagonal of the product with a matrix that has the same diagonals. */
  productDiagonal(other: Band): Float64Array {
    const entrywise = this.clone();
    for (let k = 0; k < entrywise.data.length; k++) entrywise.data[k] *= other.data[k];
    return entrywise.times(new Float64Array(this.size).fill(1));
  }
}
