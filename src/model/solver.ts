import type { ScanEvidence } from '../evidence/scan-evidence.js';
import type { TouchEvidence } from '../evidence/touch-evidence.js';
import { CellSums } from '../filter/cell-sums.js';
import type { Chart } from '../filter/chart.js';
import type { Field } from '../filter/field.js';
import { KalmanFilter } from '../filter/kalman-filter.js';
import type { Net } from '../filter/net.js';
import { NormalEquations } from '../filter/normal-equations.js';
import { OffsetSurface } from '../filter/offset-surface.js';
import { TrendFilter, type OffsetFilter } from '../filter/trend-filter.js';
import { PRIOR, TREND } from '../filter/tuning.js';
import type { Block } from '../linalg/banded/block.js';
import { LearnedPrior } from '../prior/learned-prior.js';
import { LearnedTrend } from '../prior/learned-trend.js';
import type { Observation, Trend } from '../prior/trend.js';
import type { Filtered } from './bars/error-bars.js';
import type { FaceSettings } from './face-settings.js';
import { flattened } from './flatness.js';
import { likeliest } from './likeliest.js';
import { Posterior } from './posterior.js';
import { TermEquations } from './terms/term-equations.js';

interface Built {
  readonly scans: readonly ScanEvidence[];
  readonly touches: readonly TouchEvidence[];
  readonly sigmaOf: (touch: TouchEvidence) => number;
}

/** A face's filter, with its prior and its terms. It is built afresh from the evidence that it is given, on any net. */
export class Solver {
  /** Whether the points were a plane within their noise, when that was last tried. */
  isPlane = false;
  private readonly prior: LearnedPrior;
  /** The diagonal of the space that the part may fill. */
  private readonly size: number;
  private mean: OffsetSurface;
  /** Of all observations at the last build. */
  private points: NormalEquations;
  private terms: TermEquations;
  private readonly learned = new LearnedTrend();
  /** The trend that the mean and the modes are of. */
  private onNet: { readonly trend?: Trend; modes?: Block } = {};
  private built: Built = { scans: [], touches: [], sigmaOf: () => 1 };
  /** The filter, and beside a trend maybe a second one with less local roughness. See `likeliest`. */
  private solved?: OffsetFilter;
  private lean?: OffsetFilter;
  private shares?: Float64Array;
  private result?: Posterior;

  constructor(
    private readonly chart: Chart,
    private readonly settings: Pick<FaceSettings, 'net' | 'mean' | 'terms'>,
  ) {
    const { net } = settings;
    this.size = Math.hypot(chart.width, chart.height, chart.depth);
    this.prior = new LearnedPrior(net, chart, this.size, 'weighted');
    this.mean = this.meanOn(net);
    this.points = new NormalEquations(net);
    this.terms = this.termsOf(this.mean, [], []);
  }

  get net(): Net {
    return this.prior.net;
  }

  get posterior(): Posterior {
    return (this.result ??= new Posterior(this.filter, this.mean, this.terms));
  }

  /** The surface to hand over: the posterior's, or the plane that stands for it. */
  get estimate(): Filtered {
    const { posterior, leanFilter } = this;
    if (this.isPlane) return flattened(posterior, this.points);
    return leanFilter ? likeliest(new Posterior(leanFilter, this.mean, this.terms), posterior) : posterior;
  }

  /** For each control point, the share of it that the data of the last build determine. */
  get freedom(): Float64Array {
    return (this.shares ??= this.filter.covarianceBand.productDiagonal(this.points.matrix));
  }

  /** How far the prior relies on a direction, place by place. */
  get stretch(): Field | undefined {
    return this.prior.stretch;
  }

  /** Whether the prior is a thin plate, which the evidence prefers only where the curvature jumps about. */
  get isKinked(): boolean {
    return this.prior.smoothness.stiffLength === 0;
  }

  /** The fewest cells along u and v of a net that can follow the prior's trend. */
  get fewestSpans(): readonly [number, number] {
    return this.learned.trend?.spans ?? [0, 0];
  }

  /** The filter's incremental mode. */
  update(touch: TouchEvidence, sigma: number): void {
    const offset = this.fromMean(touch);
    const filters = [this.filter, this.leanFilter];
    const entries = this.terms.addTouch(touch, offset, sigma ** -2);
    for (const filter of filters) filter?.observe(touch.u, touch.v, offset, sigma, entries);
    this.result = undefined;
  }

  /** The filter's batch mode, on all the evidence. */
  build(
    net: Net,
    scans: readonly ScanEvidence[],
    touches: readonly TouchEvidence[] = [],
    sigmaOf = (touch: TouchEvidence): number => touch.offsetSigma,
  ): void {
    const shape = this.result?.shape ?? this.mean;
    this.built = { scans, touches: [...touches], sigmaOf };
    if (this.hasScans) this.learned.trend = undefined;
    const { trend } = this.learned;
    if (net !== this.net || trend !== this.onNet.trend) [this.mean, this.onNet] = [this.meanOn(net, trend), { trend }];
    this.prior.moveTo(net);
    this.terms = this.termsOf(shape, scans, touches);
    this.points = CellSums.gather(net, 1, (sums) => {
      for (const touch of touches) sums.add(touch.u, touch.v, 0, 0, this.fromMean(touch), sigmaOf(touch) ** -2);
    });
    for (const touch of touches) this.terms.addTouch(touch, this.fromMean(touch), sigmaOf(touch) ** -2);
    for (const scan of scans) this.points.add(scan.equations(net), 1);
    this.forgetSolution();
  }

  /**
   * Learns the prior from what was last built.
   * @param finest The smallest noise of any sensor, below which roughness cannot show.
   * @param thorough Searches the likelihood, over the prior's forms too. Otherwise it takes one step towards its peak.
   */
  learn(finest: number, thorough: boolean): void {
    const { prior, points, filter, learned, chart, size, built } = this;
    const { offsets, solution } = this.posterior;
    const range = [finest, 1e3 * size] as const;
    if (filter instanceof TrendFilter)
      prior.adaptBesideTrend({ offsets: filter.localOffsets, freedom: filter.localFreedom }, range);
    else {
      prior.adapt({ offsets, freedom: this.freedom }, range, PRIOR.pooling[this.hasScans ? 'scans' : 'touches']);
      if (thorough) prior.search(solution ? this.terms.corrected(points, solution) : points, range);
    }
    // A scan's points lie so close that a trend would have nothing to add.
    if (!this.hasScans) {
      const search = { sides: chart, size, noise: finest, areHeights: !this.settings.mean };
      learned.learn(prior, this.observations(), search, thorough || built.touches.length <= TREND.fewTouches);
    }
    this.refresh();
  }

  /** Tries what was last built for a plane, and if it is one, takes the roughest prior that it allows. */
  tryPlane(finest: number): void {
    // A face with a trend has been shown to bend.
    if (this.learned.trend) return;
    const { prior, points, isPlane: wasPlane } = this;
    const { solution } = this.posterior;
    this.isPlane = prior.tryPlane(solution ? this.terms.corrected(points, solution) : points, [
      finest,
      1e3 * this.size,
    ]);
    if (wasPlane && !this.isPlane) prior.forget(this.size);
    if (wasPlane || this.isPlane) this.forgetSolution();
  }

  /** Gives up a plane whose points no longer span it. */
  forgetPlane(): void {
    if (!this.isPlane) return;
    this.isPlane = false;
    this.prior.forget(this.size);
    this.forgetSolution();
  }

  private get hasScans(): boolean {
    return this.built.scans.some(({ centroids }) => centroids.length > 0);
  }

  private get filter(): OffsetFilter {
    return (this.solved ??= this.filterFor());
  }

  private get leanFilter(): OffsetFilter | undefined {
    const { trend, leanRoughness } = this.learned;
    return trend && leanRoughness ? (this.lean ??= this.filterFor(leanRoughness)) : undefined;
  }

  private filterFor(roughness?: number): OffsetFilter {
    const { chart, net, points, onNet } = this;
    const banded = KalmanFilter.over(chart, net, this.prior.information(this.size, roughness)).updateBatch(points, 1);
    const modes = (onNet.modes ??= onNet.trend?.modesOn(net));
    return modes ? new TrendFilter(banded, points, modes) : banded;
  }

  /** To be called when the prior has changed. */
  private refresh(): void {
    const { scans, touches, sigmaOf } = this.built;
    if (this.learned.trend === this.onNet.trend) this.forgetSolution();
    else this.build(this.net, scans, touches, sigmaOf);
  }

  private forgetSolution(): void {
    this.solved = this.lean = this.result = this.shares = undefined;
  }

  private observations(): Observation[] {
    const { touches, sigmaOf } = this.built;
    return touches.map((touch) => {
      const { u, v, offset } = touch;
      return { u, v, offset: offset - (this.settings.mean?.offsetAt(u, v) ?? 0), sigma: sigmaOf(touch) };
    });
  }

  private termsOf(
    shape: OffsetSurface,
    scans: readonly ScanEvidence[],
    touches: readonly TouchEvidence[],
  ): TermEquations {
    const { net } = this;
    const terms = (this.settings.terms ?? []).map((make) => make({ net, shape, scans, touches }));
    return new TermEquations(
      net,
      terms,
      scans.map((scan) => scan.equations(net)),
    );
  }

  private fromMean({ u, v, offset }: TouchEvidence): number {
    return offset - this.mean.offsetAt(u, v);
  }

  private meanOn(net: Net, trend?: Trend): OffsetSurface {
    const { mean } = this.settings;
    const offsetAt = (u: number, v: number): number => (mean?.offsetAt(u, v) ?? 0) + (trend?.meanAt(u, v) ?? 0);
    return mean || trend ? OffsetSurface.through(this.chart, net, offsetAt) : new OffsetSurface(this.chart, net);
  }
}
