import type { Chart } from '../filter/chart.js';
import type { OffsetSurface } from '../filter/offset-surface.js';
import { PLANES, SCAN_SLOPES, STEEPEST } from '../filter/tuning.js';
import type { Outline } from '../spline/trim/outline.js';
import type { Patch } from '../spline/patch.js';
import { Coverage } from './coverage.js';
import { Footprint } from './footprint.js';
import { ScanEvidence, type Scan } from './scan-evidence.js';
import { MIN_ASPECT, Spread } from './spread.js';
import type { BallMiss, TouchEvidence } from './touch-evidence.js';
import { TouchGate } from './touch-gate.js';

/** Fewer points than this say too little about smoothness. */
const LEARN_FROM = 16;

/** All that was measured on one chart. It keeps the gate's verdicts and the map of what they cover in step. */
export class Measurements {
  readonly gate = new TouchGate();
  readonly coverage: Coverage;
  readonly misses: BallMiss[] = [];
  scans: readonly ScanEvidence[] = [];
  private spread = new Spread();

  constructor(
    private readonly chart: Chart,
    missReach?: number,
  ) {
    this.coverage = new Coverage(chart.width, chart.height, missReach);
  }

  /** Whether the points so far spread over an area, and not just along a line. */
  get spansArea(): boolean {
    const noise = Math.max(0, ...this.scans.map(({ errors }) => errors.sigma));
    return this.spread.narrowest > MIN_ASPECT + (2 * noise) / Math.hypot(this.chart.width, this.chart.height);
  }

  /** Whether there are enough of them to learn a prior from. */
  get areEnough(): boolean {
    return this.spread.count >= LEARN_FROM && this.spansArea;
  }

  /** Whether there are enough of them to tell a plane from something else. */
  get mayShowPlane(): boolean {
    return this.spread.count >= PLANES.fewestPoints && this.spansArea;
  }

  /** The smallest noise of any sensor. */
  get finestSigma(): number {
    return Math.min(
      ...[...this.gate.inModel.map(({ ball }) => ball), ...this.scans.map(({ errors }) => errors)].map(
        ({ sigma }) => sigma,
      ),
    );
  }

  /** One standard deviation of the largest wander of any scan. Touches are too few to take it out. */
  get wander(): number {
    return Math.max(0, ...this.scans.map(({ wander }) => wander?.size ?? 0));
  }

  /** The least that the squared cosine between the surface's normal and the chart's counts as. */
  steepestFor(scans: readonly Scan[] = this.scans): number {
    const isScanned = scans.some(({ centroids }) => centroids.length > 0);
    return this.coverage.trim && isScanned ? SCAN_SLOPES.leastSquaredCosine : STEEPEST;
  }

  setScans(scans: readonly Scan[]): void {
    this.scans = scans.map((scan) => new ScanEvidence(scan, this.chart, this.steepestFor(scans)));
    this.survey();
  }

  /**
   * Returns whether the touch changed the verdict on an earlier one.
   * @param surprise How far it lies from its prediction, in sigmas. Without it, the touch keeps the verdict that it has.
   */
  addTouch(touch: TouchEvidence, surprise?: number): boolean {
    const overturned = this.gate.add(touch, surprise);
    if (touch.state !== 'outside') this.coverage.addTouch(touch.u, touch.v);
    if (touch.inModel) this.spread.add(touch.u, touch.v);
    return overturned;
  }

  /** Returns whether that took a touch out of the model. */
  addMiss(miss: BallMiss): boolean {
    const { centre, tipRadius, target } = miss;
    this.misses.push(miss);
    const place = this.chart.locate(centre) ?? target;
    if (place) this.coverage.addMiss(place.u, place.v, tipRadius);
    return this.gate.addMiss(centre, 2 * (tipRadius + this.coverage.step), target);
  }

  /** Gates each scan against the surface as its scanner sees it. Returns the largest share of a scan whose verdict changed. */
  reviewScans(seenBy: (scanner: number) => OffsetSurface): number {
    const changed = Math.max(0, ...this.scans.map((scan, k) => scan.review(seenBy(k))));
    if (changed > 0) this.survey();
    return changed;
  }

  /**
   * The part of the chart that was measured, if that is not the whole. A probe's touches vouch for the gaps between them
   * up to `maxGap`, and a scan alone for those up to one of the net's cells.
   */
  outline(maxGap: number, cells: number, surface: Patch): Outline | undefined {
    const { coverage } = this;
    const { width, height } = this.chart;
    const footprint = new Footprint(width, height);
    const { trim } = coverage;
    if (trim && coverage.offPartShare + coverage.keptOutShare === 0) return trim.outline;
    const touches = this.gate.inModel;
    for (const scan of this.scans) scan.forEachKept((u, v) => footprint.add(u, v));
    for (const { u, v } of touches) footprint.add(u, v);
    const bridged = touches.length > 0 ? maxGap / 2 + coverage.step : Math.sqrt((width * height) / cells) / 2;
    const clouds = this.scans.map(({ centroids }) => centroids.points);
    const inSpace = trim || touches.length > 0 ? undefined : { surface, clouds };
    const inScope = (u: number, v: number): boolean => coverage.inScope(u, v);
    return footprint.outline(trim ? Math.hypot(width, height) : bridged, inScope, inSpace) ?? trim?.outline;
  }

  private survey(): void {
    this.spread = new Spread();
    this.coverage.forgetScans();
    for (const scan of this.scans) {
      scan.forEachKept((u, v) => {
        this.spread.add(u, v);
        this.coverage.addScanPoint(u, v);
      });
    }
    for (const { u, v } of this.gate.inModel) this.spread.add(u, v);
  }
}
