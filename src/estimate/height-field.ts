import { along, dot, subtract, type Vec3 } from '../linalg/vector.js';
import { Surface } from '../spline/surface.js';
import { CellSums } from './cell-sums.js';
import { Coverage } from './coverage.js';
import { WidenedEstimate } from './error-bars.js';
import { KalmanFilter, type Estimate } from './kalman-filter.js';
import { learnSmoothness } from './learn-smoothness.js';
import { Misfit } from './misfit.js';
import { Net, type NetSize } from './net.js';
import { NormalEquations } from './normal-equations.js';
import { SmoothnessPrior, type Smoothness } from './prior.js';
import { extent, shareOf, valueAt, within, type Region } from './region.js';
import { MIN_ASPECT, Spread } from './spread.js';
import { ThinnedCloud } from './thinned-cloud.js';

export interface Sensors {
  readonly scanSigma?: number;
  readonly touchSigma?: number;
}

export interface BallTouch {
  readonly centre: Vec3;
  readonly tipRadius: number;
  readonly sigma: number;
}

/** Noise may carry a scan point this many sigmas outside the region. */
const MARGIN_SIGMAS = 5;
const THINNED_POINTS = 200_000;
/** Fewer points than this say too little about smoothness. */
const LEARN_FROM = 16;
/** The smoothness is learned again when the touches have grown by this factor, or one is this many sigmas off. */
const RELEARN_GROWTH = 1.25;
const RELEARN_SURPRISE = 4;
/** The error bars are widened by what this many of the latest touches showed. */
const RECENT_TOUCHES = 12;

/**
 * The model of a run: a surface z(x, y) over the region, fed by scan batches and touches. Each point's parameters are
 * its x and y, which is exact for a height field and makes the result independent of the order of the scan.
 */
export class HeightField {
  readonly net: Net;
  readonly coverage: Coverage;
  private readonly base: Surface;
  private readonly prior: SmoothnessPrior;
  private readonly size: number;
  private readonly spread = new Spread();
  private readonly scanSums: CellSums;
  private readonly thinned = new ThinnedCloud(THINNED_POINTS);
  private readonly centres: BallTouch[] = [];
  private contacts: Vec3[] = [];
  private readonly surprises: number[] = [];
  private scan: NormalEquations;
  private smoothness: Smoothness;
  private filter: KalmanFilter;
  private scanChanged = false;
  private learnedAt = 0;
  private netMisfit = 0;

  constructor(
    readonly region: Region,
    netSize: NetSize,
    private readonly sensors: Sensors,
  ) {
    const [width, height] = [extent(region.x), extent(region.y)];
    this.size = Math.hypot(width, height, extent(region.z));
    this.net = Net.uniform(netSize);
    this.base = Surface.plane(
      this.net.u,
      this.net.v,
      [region.x[0], region.y[0], valueAt(region.z, 0.5)],
      width,
      height,
    );
    this.prior = new SmoothnessPrior(this.net, width, height);
    this.coverage = new Coverage(width, height);
    this.scanSums = new CellSums(this.net);
    this.scan = new NormalEquations(this.net);
    this.smoothness = { roughness: this.size, stiffLength: 0.05 };
    this.filter = new KalmanFilter(this.base, this.prior.information(this.smoothness, this.size));
  }

  /** Whether the points so far spread over an area, and not just along a line. */
  get spansArea(): boolean {
    return this.spread.narrowest > MIN_ASPECT + (2 * (this.sensors.scanSigma ?? 0)) / this.size;
  }

  /** The RMS of the shape that the scan shows and the net cannot follow. It is a floor under every error bar. */
  get misfit(): number {
    this.catchUp();
    return this.netMisfit;
  }

  get estimate(): Estimate {
    this.catchUp();
    const recent = this.surprises.slice(-RECENT_TOUCHES);
    const observed = recent.reduce((sum, surprise) => sum + surprise ** 2, 0) / (recent.length || 1);
    return new WidenedEstimate(this.filter, Math.max(1, observed), this.netMisfit);
  }

  /** The RMS distance from the surface to the touches and to an even sample of the scan. */
  get rms(): number {
    this.catchUp();
    const sampled = this.thinned.points.length / 3;
    const scanSquares = sampled > 0 ? this.scan.count * this.residuals(this.thinned.points).rms ** 2 : 0;
    const touchSquares = this.contacts.length * this.residuals(Float64Array.from(this.contacts.flat())).rms ** 2;
    return Math.sqrt((scanSquares + touchSquares) / (this.scan.count + this.contacts.length || 1));
  }

  /** Takes in x, y, z triples, and returns how many it refused for lying outside the region. */
  addScan(points: Float64Array): number {
    const { x: xs, y: ys, z: zs } = this.region;
    const margin = MARGIN_SIGMAS * (this.sensors.scanSigma ?? 0);
    const level = valueAt(zs, 0.5);
    let refused = 0;
    for (let at = 0; at < points.length; at += 3) {
      const x = points[at];
      const y = points[at + 1];
      const z = points[at + 2];
      if (!(within(xs, x, margin) && within(ys, y, margin) && within(zs, z, margin))) {
        refused++;
        continue;
      }
      const u = shareOf(xs, x);
      const v = shareOf(ys, y);
      this.scanSums.add(u, v, 0, 0, z - level, 1);
      this.spread.add(u, v);
      this.coverage.addScanPoint(u, v);
      this.thinned.add(x, y, z);
      this.scanChanged = true;
    }
    return refused;
  }

  get isInformed(): boolean {
    return this.scan.count + this.centres.length >= LEARN_FROM && this.spansArea;
  }

  trustedTouches(): (BallTouch & { normal: Vec3 })[] {
    return this.centres.map((touch, k) => ({
      ...touch,
      normal: this.filter.surface.normal(...this.parameters(this.contacts[k])),
    }));
  }

  addTouch(centre: BallTouch): void {
    this.catchUp();
    const contact = this.contactUnder(centre);
    const [u, v] = this.parameters(contact);
    const { residual, variance } = this.filter.update(u, v, contact, this.touchNoise);
    const surprise = residual[2] / Math.sqrt(variance);
    this.centres.push(centre);
    this.contacts.push(contact);
    this.surprises.push(surprise);
    this.spread.add(u, v);
    this.coverage.addTouch(u, v);
    const grown = this.centres.length >= Math.max(RELEARN_GROWTH * this.learnedAt, this.learnedAt + 8);
    if (grown || Math.abs(surprise) > RELEARN_SURPRISE) this.relearn();
  }

  /** Brings the smoothness and every touch's contact point up to date with all that has been measured. */
  relearn(): void {
    this.contacts = this.centres.map((centre) => this.contactUnder(centre));
    const touches = new CellSums(this.net);
    const level = valueAt(this.region.z, 0.5);
    for (const contact of this.contacts) touches.add(...this.parameters(contact), 0, 0, contact[2] - level, 1);
    const points = new NormalEquations(this.net)
      .add(touches.normalEquations(), this.touchNoise ** -2)
      .add(this.scan, this.scanNoise ** -2);
    if (points.count >= LEARN_FROM && this.spansArea) {
      const finest = Math.min(this.touchNoise, this.scanNoise);
      const roughnessRange = [finest, 1e3 * this.size] as const;
      const search = { start: this.smoothness, roughnessRange, noise: 'weighted' } as const;
      this.smoothness = learnSmoothness(this.prior, points, search).smoothness;
    }
    this.learnedAt = this.centres.length;
    this.filter = new KalmanFilter(this.base, this.prior.information(this.smoothness, this.size));
    this.filter.updateBatch(points, 1);
  }

  private get touchNoise(): number {
    return Math.hypot(this.sensors.touchSigma ?? Infinity, this.netMisfit);
  }

  private get scanNoise(): number {
    return Math.hypot(this.sensors.scanSigma ?? Infinity, this.netMisfit);
  }

  private catchUp(): void {
    if (!this.scanChanged) return;
    this.scanChanged = false;
    this.scan = this.scanSums.normalEquations();
    this.netMisfit = 0;
    this.relearn();
    this.netMisfit = this.residuals(this.thinned.points).size(this.sensors.scanSigma);
    if (this.netMisfit > 0) this.relearn();
  }

  private parameters([x, y]: Vec3): [u: number, v: number] {
    return [shareOf(this.region.x, x), shareOf(this.region.y, y)];
  }

  /** The ball touches the part one tip radius from its centre, against the surface's normal at that contact. */
  private contactUnder({ centre, tipRadius }: BallTouch): Vec3 {
    let contact = centre;
    for (let pass = 0; pass < 3 && tipRadius > 0; pass++) {
      contact = along(centre, this.filter.surface.normal(...this.parameters(contact)), -tipRadius);
    }
    return contact;
  }

  private residuals(points: Float64Array): Misfit {
    const { surface } = this.filter;
    const misfit = new Misfit(this.net);
    for (let at = 0; at < points.length; at += 3) {
      const point: Vec3 = [points[at], points[at + 1], points[at + 2]];
      const [u, v] = this.parameters(point);
      misfit.add(u, v, dot(subtract(point, surface.point(u, v)), surface.normal(u, v)));
    }
    return misfit;
  }
}
