import type { ScanEvidence } from '../evidence/scan-evidence.js';
import type { TouchEvidence } from '../evidence/touch-evidence.js';
import { CellSums } from '../filter/cell-sums.js';
import type { Chart } from '../filter/chart.js';
import type { Field } from '../filter/field.js';
import { KalmanFilter, type Estimate } from '../filter/kalman-filter.js';
import type { Net } from '../filter/net.js';
import { NormalEquations } from '../filter/normal-equations.js';
import { OffsetSurface } from '../filter/offset-surface.js';
import { LearnedPrior } from '../prior/learned-prior.js';
import type { FaceSettings } from './face-settings.js';
import { flattened } from './flatness.js';
import { Posterior } from './posterior.js';
import { TermEquations } from './term-equations.js';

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
  private filter: KalmanFilter;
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
    this.filter = this.filtered();
  }

  get net(): Net {
    return this.prior.net;
  }

  get posterior(): Posterior {
    return (this.result ??= new Posterior(this.filter, this.mean, this.terms));
  }

  /** The surface to hand over: the posterior's, or the plane that stands for it. */
  get estimate(): Estimate {
    return this.isPlane ? flattened(this.posterior, this.points) : this.posterior;
  }

  /** For each control point, the share of it that the data of the last build determine. */
  get freedom(): Float64Array {
    return (this.shares ??= this.filter.covarianceBand.productDiagonal(this.points.matrix));
  }

  /** How far the prior relies on a direction, place by place. */
  get stretch(): Field | undefined {
    return this.prior.stretch;
  }

  /** The filter's incremental mode. */
  update(touch: TouchEvidence, sigma: number): void {
    const offset = this.fromMean(touch);
    this.filter.observe(touch.u, touch.v, offset, sigma, this.terms.addTouch(touch, offset, sigma ** -2));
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
    if (net !== this.net) this.mean = this.meanOn(net);
    this.prior.moveTo(net);
    this.terms = this.termsOf(shape, scans, touches);
    this.points = CellSums.gather(net, 1, (sums) => {
      for (const touch of touches) sums.add(touch.u, touch.v, 0, 0, this.fromMean(touch), sigmaOf(touch) ** -2);
    });
    for (const touch of touches) this.terms.addTouch(touch, this.fromMean(touch), sigmaOf(touch) ** -2);
    for (const scan of scans) this.points.add(scan.equations(net), 1);
    this.filter = this.filtered();
  }

  /**
   * Learns the prior from what was last built.
   * @param finest The smallest noise of any sensor, below which roughness cannot show.
   * @param thorough Searches the likelihood, over the prior's forms too. Otherwise it takes one step towards its peak.
   */
  learn(finest: number, thorough: boolean): void {
    const { prior, points, freedom } = this;
    const { offsets, solution } = this.posterior;
    const range = [finest, 1e3 * this.size] as const;
    prior.adapt({ offsets, freedom }, range);
    if (thorough) prior.search(solution ? this.terms.corrected(points, solution) : points, range);
    this.filter = this.filtered();
  }

  /** Tries what was last built for a plane, and if it is one, takes the roughest prior that it allows. */
  tryPlane(finest: number): void {
    const { prior, points, isPlane: wasPlane } = this;
    const { solution } = this.posterior;
    this.isPlane = prior.tryPlane(solution ? this.terms.corrected(points, solution) : points, [
      finest,
      1e3 * this.size,
    ]);
    if (wasPlane && !this.isPlane) prior.forget(this.size);
    if (wasPlane || this.isPlane) this.filter = this.filtered();
  }

  /** Gives up a plane whose points no longer span it. */
  forgetPlane(): void {
    if (!this.isPlane) return;
    this.isPlane = false;
    this.prior.forget(this.size);
    this.filter = this.filtered();
  }

  private filtered(): KalmanFilter {
    this.result = this.shares = undefined;
    return KalmanFilter.over(this.chart, this.net, this.prior.information(this.size)).updateBatch(this.points, 1);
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

  private meanOn(net: Net): OffsetSurface {
    const { mean } = this.settings;
    return mean
      ? OffsetSurface.through(this.chart, net, (u, v) => mean.offsetAt(u, v))
      : new OffsetSurface(this.chart, net);
  }
}
