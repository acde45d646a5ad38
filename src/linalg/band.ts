/** Zeros after each row, so that a kernel can run over four neighbouring rows with one loop bound. */
const PADDING = 3;

/** The upper half of a symmetric band matrix. Entry (i, i + d) is `data[i * stride + d]`. */
export class Band {
  readonly stride: number;
  readonly data: Float64Array;

  constructor(
    readonly size: number,
    readonly halfWidth: number,
  ) {
    this.stride = halfWidth + 1 + PADDING;
    this.data = new Float64Array(size * this.stride);
  }

  /** Where entry (i, j) or its mirror image is stored. It must lie inside the band. */
  offset(i: number, j: number): number {
    return i <= j ? i * this.stride + j - i : j * this.stride + i - j;
  }

  get(i: number, j: number): number {
    return Math.abs(i - j) > this.halfWidth ? 0 : this.data[this.offset(i, j)];
  }

  addScaled(other: Band, factor: number): this {
    const to = this.data;
    const from = other.data;
    for (let k = 0; k < to.length; k++) to[k] += factor * from[k];
    return this;
  }

  clone(): Band {
    const copy = new Band(this.size, this.halfWidth);
    copy.data.set(this.data);
    return copy;
  }
}
