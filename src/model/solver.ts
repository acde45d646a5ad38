import type { Band } from '../linalg/band.js';
import { clamp } from '../linalg/vector.js';
import { interpolated } from '../spline/design.js';
import { Surface } from '../spline/surface.js';
import { CellSums } from '../filter/cell-sums.js';
import type { Field } from '../filter/field.js';
import { learnGrain, type Grain } from '../prior/anisotropy.js';
import { KalmanFilter } from '../filter/kalman-filter.js';
import { learnSmoothness, STIFF_LENGTHS } from '../prior/learn-smoothness.js';
import type { Net } from '../filter/net.js';
import { NormalEquations } from '../filter/normal-equations.js';
import { Posterior, raised } from './posterior.js';
import { SmoothnessPrior, type Smoothness } from '../prior/prior.js';
import { extent, valueAt, type Region } from '../filter/region.js';
import { learnRelief } from '../prior/local-roughness.js';
import type { ScanEvidence } from '../evidence/scan-evidence.js';
import { ScannerBias, type BiasedScan } from './scanner-bias.js';
import type { TouchEvidence } from '../evidence/touch-evidence.js';

/** The degrees of freedom that the prior leaves alone. */
const PLANE = 3;
/** A shift and a bow of a scanner are looked for once there are this many touches. */
const TOUCHES_FOR_SHAPE = 8;
/** Above this many control points, only one other form of the prior is tried at a time. */
const SEARCH_ALL_FORMS_UP_TO = 1200;

/** The filter of a run and its prior, on a net that may be exchanged. It is built afresh from the evidence it is given. */
export class HeightSolver {
  /** For each control point, the share of it that the data determined at the last build. */
  private shares?: Float64Array;
  private readonly size: number;
  private smoothness: Smoothness;
  private relief?: Field;
  private grain?: Grain;
  private prior: SmoothnessPrior;
  private base: Surface;
  private filter: KalmanFilter;
  private bias: ScannerBias;
  private result?: Posterior;
  private touchSums: NormalEquations;
  private information: Band;
  private scans: readonly ScanEvidence[] = [];
  private lessons = 0;
  private searches = 0;

  /** @param mean The prior's mean, for a run with no scan. The default is a level plane. */
  constructor(
    private readonly region: Region,
    net: Net,
    private readonly mean?: Surface,
  ) {
    this.base = this.baseOn(net);
    this.size = Math.hypot(extent(region.x), extent(region.y), extent(region.z));
    this.smoothness = { roughness: this.size, stiffLength: STIFF_LENGTHS[STIFF_LENGTHS.length - 1] };
    this.prior = this.priorOn(net);
    this.touchSums = new NormalEquations(net);
    this.information = this.touchSums.matrix;
    this.filter = this.emptyFilter();
    this.bias = new ScannerBias(net, [], this.filter.base);
  }

  get net(): Net {
    return this.prior.net;
  }

  get posterior(): Posterior {
    return (this.result ??= new Posterior(this.filter, this.bias.solve(this.filter)));
  }

  /** For each control point, the share of it that the data determine. */
  get freedom(): Float64Array {
    return (this.shares ??= this.filter.covarianceBand.productDiagonal(this.information));
  }

  /** How far the prior relies on a direction, place by place. */
  get stretch(): Field | undefined {
    return this.grain?.stretch;
  }

  /** The surface with one scanner's systematic error added. */
  seenBy(scanner: number): Surface {
    const { surface, bias } = this.posterior;
    return bias ? raised(this.net, surface, this.bias.errorOf(scanner, bias)) : surface;
  }

  poseOf(scanner: number): number[] | undefined {
    return this.bias.poseOf(scanner, this.posterior.bias);
  }

  /** The filter's incremental mode. */
  update(touch: TouchEvidence, sigma: number): void {
    const { u, v, contact } = touch;
    const [x, y] = this.filter.base.point(u, v);
    this.filter.update(u, v, [x, y, contact[2]], sigma);
    this.result = undefined;
  }

  /** The filter's batch mode, on all the evidence. */
  build(
    net: Net,
    scans: readonly ScanEvidence[],
    touches: readonly TouchEvidence[],
    sigmaOf: (touch: TouchEvidence) => number,
  ): void {
    const last = this.result?.surface ?? this.filter.base;
    if (net !== this.net) [this.prior, this.base] = [this.priorOn(net), this.baseOn(net)];
    this.touchSums = CellSums.gather(net, 1, (sums) => {
      for (const touch of touches) sums.add(touch.u, touch.v, 0, 0, touch.residual(this.base), sigmaOf(touch) ** -2);
    });
    this.scans = scans;
    const reference = scans.findIndex(({ centroids }) => centroids.length > 0);
    const unknown = (scanner: number): BiasedScan['unknown'] =>
      touches.length >= TOUCHES_FOR_SHAPE ? 'shape' : touches.length > 0 || scanner !== reference ? 'pose' : 'none';
    const biased = scans.map((scan, k) => ({
      equations: scan.equations(net),
      errors: scan.errors,
      unknown: unknown(k),
    }));
    this.bias = new ScannerBias(net, reference < 0 ? [] : biased, last);
    this.refilter();
  }

  /**
   * Learns from what was last built how rough the part is, where, and in which direction.
   * @param finest The smallest noise of any sensor, below which roughness cannot show.
   * @param thorough Searches the likelihood, over the prior's forms too. Otherwise it takes one step towards its peak.
   */
  learn(finest: number, thorough: boolean): void {
    const { net, freedom, smoothness } = this;
    const { heights, bias } = this.posterior;
    const { stiffLength } = smoothness;
    const range = [finest, 1e3 * this.size] as const;
    if (this.lessons++ > 0) {
      this.grain = learnGrain(net, this.prior.aspect, stiffLength, heights);
      this.relief = learnRelief(this.priorOn(net), stiffLength, heights, freedom) ?? this.relief;
      this.prior = this.priorOn(net);
      const bent = freedom.reduce((sum, share) => sum + share, -PLANE);
      const roughness = Math.sqrt(this.prior.energyOf(heights, stiffLength) / bent);
      if (roughness > 0) this.smoothness = { stiffLength, roughness: clamp(roughness, ...range) };
    }
    if (thorough) {
      const points = new NormalEquations(net).add(this.touchSums, 1);
      this.scans.forEach((scan, k) => points.add(bias ? this.bias.unbiased(k, bias) : scan.equations(net), 1));
      const others = STIFF_LENGTHS.filter((length) => length !== stiffLength);
      const tried = net.size > SEARCH_ALL_FORMS_UP_TO ? [others[this.searches++ % others.length]] : others;
      const search = { start: this.smoothness, roughnessRange: range, stiffLengths: [stiffLength, ...tried] };
      this.smoothness = learnSmoothness(this.prior, points, { ...search, noise: 'weighted' }).smoothness;
    }
    this.refilter();
  }

  private refilter(): void {
    const points = new NormalEquations(this.net).add(this.touchSums, 1);
    for (const scan of this.scans) points.add(scan.equations(this.net), 1);
    this.information = points.matrix;
    this.filter = this.emptyFilter().updateBatch(points, 1);
    this.result = this.shares = undefined;
  }

  private emptyFilter(): KalmanFilter {
    return new KalmanFilter(this.base, this.prior.information(this.smoothness, this.size));
  }

  private baseOn(net: Net): Surface {
    const {
      mean,
      region: { x, y, z },
    } = this;
    const plane = Surface.plane(net.u, net.v, [x[0], y[0], valueAt(z, 0.5)], extent(x), extent(y));
    return mean ? interpolated(plane, (u, v) => mean.point(u, v)[2]) : plane;
  }

  private priorOn(net: Net): SmoothnessPrior {
    return new SmoothnessPrior(net, extent(this.region.x), extent(this.region.y), this.relief, this.grain);
  }
}
