/** Keeps an unknown that no row depends on at zero. */
const RIDGE = 1e-10;

/**
 * Least squares for a matrix whose rows each have `width` entries side by side, none starting before the row above.
 * It uses Givens rotations, since the normal equations of a high degree or of close knots lose all their digits.
 */
export class BandedLeastSquares {
  /** Entry (i, i + d) of R is at `width * i + d`. */
  private readonly upper: Float64Array;
  /** The cosine and sine of each rotation. */
  private readonly turns: Float64Array;

  /** @param firsts For each row, the column of its first entry. */
  constructor(
    readonly unknowns: number,
    readonly width: number,
    readonly firsts: Int32Array,
    readonly entries: Float64Array,
  ) {
    const upper = (this.upper = new Float64Array(width * unknowns));
    const turns = (this.turns = new Float64Array(2 * entries.length));
    const row = new Float64Array(width);
    for (let i = 0; i < unknowns; i++) upper[width * i] = RIDGE;
    for (let k = 0, turn = 0; k < firsts.length; k++) {
      for (let d = 0; d < width; d++) row[d] = entries[width * k + d];
      for (let d = 0, at = width * firsts[k]; d < width; d++, at += width) {
        const radius = Math.sqrt(upper[at] * upper[at] + row[d] * row[d]);
        const cos = (turns[turn++] = upper[at] / radius);
        const sin = (turns[turn++] = row[d] / radius);
        upper[at] = radius;
        for (let e = 1; d + e < width; e++) {
          const held = upper[at + e];
          upper[at + e] = cos * held + sin * row[d + e];
          row[d + e] = cos * row[d + e] - sin * held;
        }
      }
    }
  }

  /** How firmly the rows hold the least firmly held unknown. Noise in them is enlarged by about its inverse. */
  get weakestPivot(): number {
    let weakest = Infinity;
    for (let at = 0; at < this.upper.length; at += this.width) weakest = Math.min(weakest, this.upper[at]);
    return weakest;
  }

  solve(values: Float64Array): Float64Array {
    const { unknowns, width, firsts, upper, turns } = this;
    const x = new Float64Array(unknowns);
    for (let k = 0, turn = 0; k < firsts.length; k++) {
      for (let i = firsts[k], end = i + width, rest = values[k]; i < end; i++, turn += 2) {
        const held = x[i];
        x[i] = turns[turn] * held + turns[turn + 1] * rest;
        rest = turns[turn] * rest - turns[turn + 1] * held;
      }
    }
    for (let i = unknowns - 1; i >= 0; i--) {
      for (let d = 1; d < width && i + d < unknowns; d++) x[i] -= upper[width * i + d] * x[i + d];
      x[i] /= upper[width * i];
    }
    return x;
  }

  times(x: Float64Array): Float64Array {
    const { width, firsts, entries } = this;
    const product = new Float64Array(firsts.length);
    for (let k = 0; k < firsts.length; k++)
      for (let d = 0; d < width; d++) product[k] += entries[width * k + d] * x[firsts[k] + d];
    return product;
  }

  /** What is left of the values once their best fit is taken off. */
  residual(values: Float64Array, x = this.solve(values)): Float64Array {
    const left = this.times(x);
    for (let k = 0; k < left.length; k++) left[k] = values[k] - left[k];
    return left;
  }

  /** The variance of the fit at a row with these entries, for values of variance 1. */
  leverage(first: number, entries: Float64Array): number {
    const { unknowns, width, upper } = this;
    const rest = new Float64Array(unknowns + width);
    rest.set(entries.subarray(0, width), first);
    let sum = 0;
    for (let i = first; i < unknowns; i++) {
      const part = rest[i] / upper[width * i];
      for (let d = 1; d < width; d++) rest[i + d] -= part * upper[width * i + d];
      sum += part * part;
    }
    return sum;
  }
}
