import type { Gap } from '../evidence/coverage.js';
import { LackOfFit } from '../evidence/lack-of-fit.js';
import { Measurements } from '../evidence/measurements.js';
import type { Scan } from '../evidence/scan-evidence.js';
import { findScanGaps, type ScanGap } from '../evidence/scan-gaps.js';
import { TouchEvidence, type BallMiss, type BallTouch, type JudgedTouch } from '../evidence/touch-evidence.js';
import { Trim } from '../evidence/trim.js';
import { aspectOf, type Chart, type Place } from '../filter/chart.js';
import { Field } from '../filter/field.js';
import type { Estimate } from '../filter/kalman-filter.js';
import type { Net } from '../filter/net.js';

import type { Mask } from '../filter/variance-peak.js';
import { insideTest, type Outline } from '../spline/trim/outline.js';
import type { Bound } from './bars/bound.js';
import { Calibration, leaveOneOut, type Prediction } from './bars/calibration.js';
import { ErrorBars } from './bars/error-bars.js';
import type { FaceSettings } from './face-settings.js';
import { FaceRecord } from './face-record.js';
import { withHidden } from './bars/hidden-features.js';
import type { JointEstimate } from './posterior.js';
import { predictTouch } from './bars/predict-touch.js';
import { noiseOf, relearn, Schedule } from './relearn.js';
import { Solver } from './solver.js';
import { touchInformation, type Information } from './terms/touch-information.js';
import { uncheckedScan, type UncheckedScan } from './bars/unchecked-scan.js';

/** The evidence that a face is built from. */
export interface FaceEvidence {
  /** One for each of the run's scanners, in their order, even if it is empty. */
  readonly scans?: readonly Scan[];
  readonly touches?: readonly JudgedTouch[];
  readonly misses?: readonly BallMiss[];
}

/**
 * One smooth piece of a part: a chart, a filter for the offsets from it, and an outline. Each point's parameters are
 * where the chart locates it. All evidence is kept apart from the net, so the net can be refined with nothing lost.
 */
export class Face {
  private readonly measurements: Measurements;
  private readonly solver: Solver;
  private readonly lackOfFit: LackOfFit;
  private readonly calibration: Calibration;
  private readonly schedule = new Schedule();
  /** As of the last `relearn`: the degrees of freedom, and the squared cosines between surface and chart. */
  private learned: { readonly freedom: number; readonly projection?: Field } = { freedom: 0 };
  /** How far off touches on other faces have shown the scanners to be. */
  private bias = 0;
  /** One standard deviation of the error that all touches share. */
  private shared = 0;
  /** The outline of what was measured, for a face with none of its own whose measuring is over. */
  private footprint?: Trim;
  private cachedBars?: ErrorBars;

  constructor(
    readonly chart: Chart,
    private readonly settings: FaceSettings,
  ) {
    this.measurements = new Measurements(chart, settings.missReach);
    if (settings.scope) this.measurements.coverage.confine(settings.scope);
    if (settings.outline) this.confine(settings.outline);
    this.solver = new Solver(chart, settings);
    this.lackOfFit = new LackOfFit(aspectOf(chart));
    this.calibration = new Calibration(aspectOf(chart));
  }

  /** A face from evidence that is at hand, in a few batch solves. The touches keep their verdicts. */
  static from(chart: Chart, settings: FaceSettings, { scans = [], touches = [], misses = [] }: FaceEvidence): Face {
    const face = new Face(chart, settings);
    // Misses come first, since the verdicts already reflect them.
    for (const miss of misses) face.measurements.addMiss(miss);
    for (const touch of touches) face.admit(touch);
    face.useScans(scans);
    // The first solve had the contacts on the chart's normals, and a prior that was as rough everywhere.
    if (touches.length > 0) for (let pass = 0; pass < 2; pass++) face.relearn();
    return face;
  }

  get net(): Net {
    return this.solver.net;
  }

  /** Counts the times that the prior was learned. Plans that were made before are stale. */
  get epoch(): number {
    return this.schedule.epoch;
  }

  /** The number of the net's parameters that the data pin down. */
  get freedom(): number {
    return this.learned.freedom;
  }

  /** Whether the points so far spread over an area, and not just along a line. */
  get spansArea(): boolean {
    return this.measurements.spansArea;
  }

  /** Whether enough has been measured for the error bars to mean something. */
  get isInformed(): boolean {
    return this.measurements.areEnough || this.isPlane;
  }

  /** Whether it is a plane within the noise. */
  get isPlane(): boolean {
    return this.solver.isPlane;
  }

  /** Whether the evidence has chosen the prior that lets a slope turn at once. */
  get isKinked(): boolean {
    return this.solver.isKinked;
  }

  /** The outline that it is confined to. */
  get trim(): Trim | undefined {
    return this.measurements.coverage.trim;
  }

  get misses(): readonly BallMiss[] {
    return this.measurements.misses;
  }

  /** Whether nothing has been measured since the last `relearn`. */
  get isSettled(): boolean {
    return this.epoch > 0 && this.schedule.touchesSince(this.touches.length) === 0;
  }

  /** The surface with its error bars, along its normal. */
  get estimate(): Estimate {
    return this.bars.estimate;
  }

  get bound(): Bound {
    return this.bars.bound;
  }

  /** The surface with that part of its uncertainty that more touches would lessen. */
  get reducible(): JointEstimate {
    return this.solver.posterior;
  }

  /** All that it was given, in order, whatever their verdict. */
  get touches(): readonly Readonly<TouchEvidence>[] {
    return this.measurements.gate.touches;
  }

  /** Where a touch has to be made again. */
  get repeatWanted(): Place | undefined {
    return this.measurements.gate.repeatWanted;
  }

  /** What was measured and how it lies to the surface, for reports. It holds until the next measurement. */
  get record(): FaceRecord {
    return new FaceRecord(this.measurements, this.solver.posterior, this.lackOfFit.rms);
  }

  /** Undefined if it has no scan, or touches that check it. */
  get scanErrors(): UncheckedScan | undefined {
    return uncheckedScan(this.measurements, this.bias);
  }

  /** The factor that the bound puts on the reducible variance. */
  varianceInflation(u: number, v: number): number {
    return this.bars.boundFactor(u, v);
  }

  /** On the face, on the part, and not kept out. */
  inScope(u: number, v: number): boolean {
    return this.measurements.coverage.inScope(u, v) && (this.footprint?.holds(u, v) ?? true);
  }

  absenceAt(u: number, v: number): 'kept-out' | 'miss' | undefined {
    return this.measurements.coverage.absenceAt(u, v);
  }

  widestGap(between?: 'points' | 'touches', within?: Mask): Gap {
    const outers = this.footprint?.outline.map(({ outer }) => outer);
    return this.measurements.coverage.widestGap(between, within ?? (outers && insideTest(outers)));
  }

  /** From each node of a `Lattice` on the chart, the distance to the nearest measured point. */
  clearances(): Float64Array {
    return this.measurements.coverage.clearances();
  }

  holes(): ScanGap[] {
    return findScanGaps(this.measurements.coverage);
  }

  /** The part of the chart that was measured, if that is not the whole. Touches vouch for gaps up to `maxGap`. */
  outline(maxGap: number): Outline | undefined {
    return this.footprint?.outline ?? this.measurements.outline(maxGap, this.net.cells, this.solver.posterior.surface);
  }

  /** Has the bound speak only for the outline that would be handed over now. A hole in that is still a gap. */
  keepToEvidence(): void {
    const outline = this.outline(0);
    this.footprint = outline && new Trim(outline);
    this.cachedBars = undefined;
  }

  /** Marks the places that are not to be measured, in place of those marked before. */
  keepOut(blocked: Mask): void {
    this.measurements.coverage.keepOut(blocked);
    this.cachedBars = undefined;
  }

  /** @param outline In the chart's parameters. It takes the place of the one before. */
  confine(outline: Outline): void {
    this.measurements.coverage.confineTo(new Trim(outline));
    this.cachedBars = undefined;
  }

  /** Widens the error bars, for as long as the face has no touch of its own. */
  suspectBias(size: number): void {
    if (size !== this.bias && this.measurements.gate.inModel.length === 0) this.cachedBars = undefined;
    this.bias = size;
  }

  /** Widens the error bars, once the face has a touch of its own. */
  shareError(sigma: number): void {
    if (sigma !== this.shared) [this.shared, this.cachedBars] = [sigma, undefined];
  }

  /** See `touchInformation`. Undefined while the face cannot predict a touch. */
  informationOn(rowOf: (order: number) => readonly number[]): Information | undefined {
    const touches = this.measurements.gate.inModel;
    if (!this.isInformed || touches.length === 0) return undefined;
    return touchInformation(touches, this.solver.posterior, rowOf, (touch) => noiseOf(touch, this.lackOfFit));
  }

  /** Takes touches that were made earlier, with their verdicts. */
  adopt(touches: readonly JudgedTouch[]): void {
    for (const touch of touches) this.admit(touch);
    this.relearn();
  }

  /** To be called when a touch with this target has landed on something else, so that it is not asked for again. */
  dismiss(target?: Place): void {
    if (this.measurements.gate.dismiss(target)) this.relearn();
  }

  /** Takes what each scanner has seen of the face, in place of what they had seen before. */
  useScans(scans: readonly Scan[]): void {
    this.footprint = undefined;
    this.measurements.setScans(scans);
    this.relearn();
  }

  /** Returns how well it was predicted. */
  addTouch(ball: BallTouch, order = this.touches.length): Prediction {
    const { estimate, isInformed, measurements, lackOfFit } = this;
    const { gate } = measurements;
    const { posterior } = this.solver;
    const touch = new TouchEvidence(ball, order, this.chart).restOn(posterior.surface);
    const shared = this.scanErrors ? 0 : this.shared;
    const ofBars = isInformed ? estimate.variance(touch.u, touch.v) - shared ** 2 : Infinity;
    const { fresh, sigma, surprise } = predictTouch(touch, posterior, lackOfFit, ofBars);
    const error = fresh.error * touch.cosine;
    const isFresh = gate.isFresh(touch);
    const overturned = measurements.addTouch(touch, this.settings.repeats === false ? 0 : surprise);
    if (touch.inModel && isInformed && isFresh) this.calibration.add((touch.fresh = fresh));
    this.cachedBars = undefined;

    const isFirst = measurements.scans.length > 0 && gate.inModel.length === 1;
    // Any touch can make or break a plane.
    const isOnTrial = this.settings.mayBePlane && (this.isPlane || !isInformed);
    const isDue = this.schedule.isDue(gate.touches.length) || isFirst || isInformed !== this.isInformed || isOnTrial;
    if (overturned || (touch.inModel && isDue)) this.relearn();
    else if (touch.inModel) this.solver.update(touch, noiseOf(touch, lackOfFit));
    // A touch that is not over the chart bears nothing out.
    return touch.state === 'outside' ? { error: Infinity, sigma: ball.sigma } : { error, sigma };
  }

  addMiss(miss: BallMiss): void {
    this.cachedBars = undefined;
    if (this.measurements.addMiss(miss)) this.relearn();
  }

  /** Brings the prior, the net, the gates and every touch's contact point up to date with all that has been measured. */
  relearn(): void {
    const { measurements, solver, lackOfFit, schedule, settings } = this;
    relearn({ measurements, solver, lackOfFit, schedule }, settings);
    const { posterior } = solver;
    const steepest = measurements.steepestFor();
    this.learned = {
      freedom: solver.freedom.reduce((sum, share) => sum + share, 0),
      projection: Field.of(aspectOf(this.chart), (u, v) => Math.max(steepest, posterior.shape.cosineAt(u, v) ** 2)),
    };
    this.cachedBars = undefined;
    if (!this.isInformed) return;
    // An early touch was predicted too vaguely for the gate. Now the others can say what it should have been.
    const touches = measurements.gate.inModel;
    const errors = touches.map((touch) => leaveOneOut(touch, posterior, noiseOf(touch, lackOfFit), lackOfFit));
    // With a scan, the variance comes from its noise more than from the prior, and is not to be narrowed.
    this.calibration.crossValidate(errors, measurements.scans.length === 0);
    if (settings.repeats !== false) measurements.gate.suspectWorst(touches, errors);
  }

  private admit({ ball, order, state, confirmed, fresh }: JudgedTouch): void {
    const touch = new TouchEvidence(ball, order, this.chart);
    if (touch.state !== 'outside') [touch.state, touch.confirmed] = [state === 'outside' ? 'kept' : state, confirmed];
    if (fresh) this.calibration.add((touch.fresh = fresh));
    this.measurements.addTouch(touch);
  }

  private get bars(): ErrorBars {
    if (this.cachedBars) return this.cachedBars;
    const { gate } = this.measurements;
    const { posterior, stretch } = this.solver;
    const ofScan = this.scanErrors;
    return (this.cachedBars = new ErrorBars(this.solver.estimate, {
      freedom:
        (this.freedom + this.schedule.touchesSince(gate.touches.length)) / ((this.trim ?? this.footprint)?.share ?? 1),
      lackOfFit: withHidden(
        this.lackOfFit.withDoubted(gate.doubted, posterior),
        this.measurements,
        this.settings.maxGap,
      ),
      systematic: Math.hypot(ofScan?.systematic ?? 0, this.measurements.wander),
      common: ofScan ? 0 : this.shared,
      extremes: ofScan?.extremes,
      inflation: this.calibration.inflation(stretch, this.solver.isKinked),
      projection: this.learned.projection,
      scope: (u, v) => this.inScope(u, v),
      edge: (this.trim ?? this.footprint)?.edge.filter(({ u, v }) => !this.absenceAt(u, v)),
    }));
  }
}
