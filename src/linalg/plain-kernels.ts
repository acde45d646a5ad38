/**
 * The inner loops, in plain TypeScript. They work on one block of memory, and their arguments count doubles into it.
 * The SIMD versions in assembly/ are tested against these, and these run wherever WebAssembly SIMD does not.
 */
export class PlainKernels {
  protected heap = new Float64Array(0);

  /** The memory, at least this long. What it holds lasts until the next call. */
  memory(doubles: number): Float64Array {
    if (this.heap.length < doubles) this.heap = new Float64Array(doubles);
    return this.heap;
  }

  /**
   * Four rows of a matrix product, in tiles of four columns: out[r][j] = Σₖ left[r][k] · right[k][j].
   * Tile t leaves out the first t · skew terms, which is where a band is zero.
   */
  multiplyTiles(
    out: number,
    left: number,
    leftRowStep: number,
    leftStep: number,
    right: number,
    rightStep: number,
    terms: number,
    tiles: number,
    skew: number,
  ): void {
    const { heap } = this;
    const width = 4 * tiles;
    for (let j = 0; j < width; j++) {
      let [sum0, sum1, sum2, sum3] = [0, 0, 0, 0];
      for (let k = (j >> 2) * skew; k < terms; k++) {
        const at = left + k * leftStep;
        const factor = heap[right + k * rightStep + j];
        sum0 += heap[at] * factor;
        sum1 += heap[at + leftRowStep] * factor;
        sum2 += heap[at + 2 * leftRowStep] * factor;
        sum3 += heap[at + 3 * leftRowStep] * factor;
      }
      heap[out + j] = sum0;
      heap[out + width + j] = sum1;
      heap[out + 2 * width + j] = sum2;
      heap[out + 3 * width + j] = sum3;
    }
  }

  /**
   * Turns four rows of a band into rows of its Cholesky factor, given what the rows above them take off.
   * Returns 0 if a pivot is not above zero.
   */
  finishBlock(block: number, halfWidth: number, product: number, width: number): number {
    const { heap } = this;
    const stride = halfWidth + 4;
    for (let r = 0; r < 4; r++) {
      const row = block + r * stride;
      this.addScaled(row, product + r * width + r, -1, halfWidth - r);
      for (let s = 0; s < r; s++) {
        const from = block + s * stride + r - s;
        this.addScaled(row, from, -heap[from], halfWidth + 1);
      }
      if (!(heap[row] > 0)) return 0;
      const reciprocal = 1 / Math.sqrt(heap[row]);
      for (let d = 0; d <= halfWidth; d++) heap[row + d] *= reciprocal;
    }
    return 1;
  }

  addScaled(to: number, from: number, factor: number, length: number): void {
    const { heap } = this;
    for (let k = 0; k < length; k++) heap[to + k] += factor * heap[from + k];
  }

  dot(a: number, b: number, length: number): number {
    const { heap } = this;
    let sum = 0;
    for (let k = 0; k < length; k++) sum += heap[a + k] * heap[b + k];
    return sum;
  }
}
