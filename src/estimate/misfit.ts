import type { Net } from './net.js';

const BINS_PER_SPAN = 3;
/** Chance alone passes this many standard errors once in some 700 tries. */
const SIGNIFICANT = 3;

/**
 * Measures the error that the Kalman variance cannot see: shape that the net is too coarse to follow.
 * Noise differs from one point to its neighbour and missed shape does not, so the mean product of neighbouring
 * residuals estimates the square of the misfit, whatever the noise.
 */
export class Misfit {
  /** For each bin: the count, the sum and the sum of squares. */
  private readonly bins: Float64Array;
  private count = 0;
  private squares = 0;

  constructor(private readonly net: Net) {
    this.bins = new Float64Array(3 * net.cells * BINS_PER_SPAN ** 2);
  }

  /** @param residual The signed distance from the surface to a point whose foot is (u, v). */
  add(u: number, v: number, residual: number): void {
    const columns = this.net.v.spans * BINS_PER_SPAN;
    const at = 3 * (bin(u, this.net.u.spans * BINS_PER_SPAN) * columns + bin(v, columns));
    this.bins[at]++;
    this.bins[at + 1] += residual;
    this.bins[at + 2] += residual * residual;
    this.count++;
    this.squares += residual * residual;
  }

  get rms(): number {
    return this.count > 0 ? Math.sqrt(this.squares / this.count) : 0;
  }

  /** The misfit's RMS, or 0 if noise explains the residuals. Scatter beyond a stated sigma counts as misfit too. */
  size(statedSigma = Infinity): number {
    // Each point counts once, with the mean of its products, so that crowded bins do not outvote the rest.
    let [paired, products, chance] = [0, 0, 0];
    for (let at = 0; at < this.bins.length; at += 3) {
      const count = this.bins[at];
      if (count < 2) continue;
      paired += count;
      products += (this.bins[at + 1] ** 2 - this.bins[at + 2]) / (count - 1);
      chance += (2 * count) / (count - 1);
    }
    const meanSquare = this.rms ** 2;
    const shared =
      products > SIGNIFICANT * meanSquare * Math.sqrt(chance) ? Math.min(products / paired, meanSquare) : 0;
    const excess = meanSquare - statedSigma ** 2;
    const unexplained = excess > SIGNIFICANT * statedSigma ** 2 * Math.sqrt(2 / this.count) ? excess : 0;
    return Math.sqrt(Math.max(shared, unexplained));
  }
}

const bin = (u: number, count: number): number => Math.max(0, Math.min(count - 1, Math.floor(u * count)));
