/**
 * An even sample of an endless stream of points, in bounded memory. Whether a point is kept depends on its place in the
 * stream alone, so the sample is the same however the stream is cut into batches.
 */
export class ThinnedCloud {
  private readonly kept: Float64Array;
  private readonly ranks: Uint32Array;
  private size = 0;
  private seen = 0;
  private threshold = 2 ** 32;

  constructor(capacity: number) {
    this.kept = new Float64Array(3 * capacity);
    this.ranks = new Uint32Array(capacity);
  }

  get points(): Float64Array {
    return this.kept.subarray(0, 3 * this.size);
  }

  add(x: number, y: number, z: number): void {
    // Multiples of the golden ratio fall evenly, and lock onto no profile length as a fixed stride would.
    const rank = Math.imul(++this.seen | 0, 0x9e3779b1) >>> 0;
    if (rank >= this.threshold) return;
    this.ranks[this.size] = rank;
    this.kept[3 * this.size] = x;
    this.kept[3 * this.size + 1] = y;
    this.kept[3 * this.size + 2] = z;
    this.size++;
    while (this.size === this.ranks.length) this.halve();
  }

  private halve(): void {
    this.threshold /= 2;
    let size = 0;
    for (let k = 0; k < this.size; k++) {
      if (this.ranks[k] >= this.threshold) continue;
      this.ranks[size] = this.ranks[k];
      this.kept.copyWithin(3 * size++, 3 * k, 3 * k + 3);
    }
    this.size = size;
  }
}
