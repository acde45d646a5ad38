import type { Basis } from '../spline/basis.js';
import { Field } from '../filter/field.js';
import type { Net } from '../filter/net.js';
import { LACK_OF_FIT } from '../filter/tuning.js';
import type { Places } from './places.js';

const BINS_PER_SPAN = 2;
const BLOCK = 1024;

/**
 * Measures the error that the Kalman variance cannot see: shape that the net is too coarse to follow.
 * Noise differs from one point to its neighbour and missed shape does not, so the mean product of neighbouring
 * residuals estimates the square of the misfit, whatever the noise.
 */
export class Misfit {
  /** For each bin: the count, the sum and the sum of squares. */
  readonly bins: Float64Array;
  private readonly rows: number;
  private readonly alongU: Binning;
  private readonly alongV: Binning;

  constructor(private readonly net: Net) {
    this.rows = net.v.spans * BINS_PER_SPAN;
    [this.alongU, this.alongV] = [new Binning(net.u), new Binning(net.v)];
    this.bins = new Float64Array(3 * net.cells * BINS_PER_SPAN ** 2);
  }

  /**
   * @param residual The signed distance from the surface to a point whose foot is (u, v), or the mean over `count`.
   * @param scatter The variance among those.
   */
  add(u: number, v: number, residual: number, count = 1, scatter = 0): void {
    const at = 3 * (this.alongU.of(u) * this.rows + this.alongV.of(v));
    this.bins[at] += count;
    this.bins[at + 1] += count * residual;
    this.bins[at + 2] += count * (residual * residual + scatter);
  }

  /** `add` for many points. Their bins are found in a loop of its own, so that the waits for memory overlap. */
  addAll(places: Places, residuals: Float32Array, counts?: Float64Array): void {
    const found = new Int32Array(BLOCK);
    for (let first = 0; first < residuals.length; first += BLOCK) {
      const some = residuals.subarray(first, first + BLOCK);
      this.findBins(places, first, found.subarray(0, some.length));
      addResiduals(this.bins, found, some, counts?.subarray(first));
    }
  }

  get rms(): number {
    const [count, squares] = this.tally(1).map(({ total }) => total);
    return count > 0 ? Math.sqrt(squares / count) : 0;
  }

  /** The misfit's RMS, or 0 if noise explains the residuals. Scatter beyond a stated sigma counts as misfit too. */
  size(statedSigma = Infinity): number {
    return Math.sqrt(
      judge(
        this.tally(1).map(({ total }) => total),
        statedSigma,
        LACK_OF_FIT.scanSignificance,
      ).square,
    );
  }

  /** Place by place: the misfit's square, and how clear it is, as a multiple of what could be chance. */
  places(aspect: number, statedSigma = Infinity): { square: Field; significance: Field } {
    const sums = this.tally(aspect).map((field) => field.gathered(LACK_OF_FIT.scanRadius));
    const verdicts = Array.from(sums[0].values, (_, node) =>
      judge(
        sums.map(({ values }) => values[node]),
        statedSigma,
        LACK_OF_FIT.placeSignificance,
      ),
    );
    return {
      square: sums[0].map((_, node) => verdicts[node].square),
      significance: sums[0].map((_, node) => verdicts[node].significance),
    };
  }

  private findBins({ values, stride, perU, perV }: Places, first: number, found: Int32Array): void {
    const { rows, alongU, alongV } = this;
    for (let k = 0, at = stride * first; k < found.length; k++, at += stride)
      found[k] = 3 * (alongU.of(values[at] * perU) * rows + alongV.of(values[at + 1] * perV));
  }

  private tally(aspect: number): Field[] {
    const { bins, rows, net } = this;
    const fields = Array.from({ length: 5 }, () => new Field(aspect));
    const [counts, squares, paired, products, chance] = fields;
    const [us, vs] = [net.u, net.v].map((basis) => basis.subdivide(2 * BINS_PER_SPAN));
    for (let at = 0; at < bins.length; at += 3) {
      const count = bins[at];
      const u = us[2 * Math.floor(at / 3 / rows) + 1];
      const v = vs[2 * ((at / 3) % rows) + 1];
      counts.add(u, v, count);
      squares.add(u, v, bins[at + 2]);
      if (count < 2) continue;
      // Each point counts once, with the mean of its products, so that crowded bins do not outvote the rest.
      paired.add(u, v, count);
      products.add(u, v, (bins[at + 1] ** 2 - bins[at + 2]) / (count - 1));
      chance.add(u, v, (2 * count) / (count - 1));
    }
    return fields;
  }
}

function addResiduals(bins: Float64Array, found: Int32Array, residuals: Float32Array, counts?: Float64Array): void {
  for (let k = 0; k < residuals.length; k++) {
    const at = found[k];
    const count = counts ? counts[k] : 1;
    const residual = residuals[k];
    bins[at] += count;
    bins[at + 1] += count * residual;
    bins[at + 2] += count * (residual * residual);
  }
}

function judge(
  [count, squares, paired, products, chance]: readonly number[],
  statedSigma: number,
  significant: number,
): { square: number; significance: number } {
  if (!(count > 0 && squares > 0)) return { square: 0, significance: 0 };
  const meanSquare = squares / count;
  // The sums of a few squares have a long tail, which the added constant allows for.
  const significance = products / (significant * meanSquare * (Math.sqrt(chance) + 1));
  const shared = significance > 1 ? Math.min(products / paired, meanSquare) : 0;
  const excess = meanSquare - statedSigma ** 2;
  const unexplained = excess > significant * statedSigma ** 2 * (Math.sqrt(2 / count) + 2 / count) ? excess : 0;
  return { square: Math.max(shared, unexplained), significance };
}

class Binning {
  private readonly edges: Float64Array;
  private readonly last: number;
  private readonly isEven: boolean;

  constructor(basis: Basis) {
    this.edges = basis.subdivide(BINS_PER_SPAN);
    this.last = this.edges.length - 2;
    this.isEven = this.edges.every((edge, k) => Math.abs(edge - k / (this.last + 1)) < 1e-12);
  }

  of(u: number): number {
    const { edges, last } = this;
    let bin = u > 0 ? (u < 1 ? (u * (last + 1)) | 0 : last) : 0;
    if (this.isEven) return bin;
    while (bin > 0 && u < edges[bin]) bin--;
    while (bin < last && u >= edges[bin + 1]) bin++;
    return bin;
  }
}
