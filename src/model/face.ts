import type { Vec3 } from '../linalg/vector.js';
import { boundOf, type Bound } from './bound.js';
import { Coverage } from '../evidence/coverage.js';
import { WidenedEstimate } from './error-bars.js';
import { Field } from '../filter/field.js';
import { HeightSolver } from './solver.js';
import type { Estimate } from '../filter/kalman-filter.js';
import type { ModelSettings } from './model-settings.js';
import type { Net } from '../filter/net.js';
import type { JointEstimate } from './posterior.js';
import { refineNet } from './refine-net.js';
import { extent, shareOf, type Region } from '../filter/region.js';
import { ScanEvidence, STEEPEST, type ScanState } from '../evidence/scan-evidence.js';
import { MIN_ASPECT, Spread } from '../evidence/spread.js';
import { TouchEvidence, type BallTouch, type Place } from '../evidence/touch-evidence.js';
import { TouchGate, type Trial } from '../evidence/touch-gate.js';
import { doubtAround, touchMisfit } from '../evidence/touch-misfit.js';
import { TrackRecord, type Prediction } from './calibration.js';

/** Fewer points than this say too little about smoothness. */
const LEARN_FROM = 16;
/** The prior is learned again when the touches have grown by this factor, or by this number if that is more. */
const [RELEARN_GROWTH, RELEARN_AFTER] = [1.08, 5];
/** The costly search among the prior's forms waits until they have grown by this factor. */
const SEARCH_GROWTH = 1.35;
const MAX_ROUNDS = 8;
/** The gate has settled when it changes its mind on less than this share of the voxels. */
const SETTLED = 0.002;

/**
 * The model of a run: a surface z(x, y) over the region, from the scanners' voxels and the probe's touches. Each point's
 * parameters are its x and y, which is exact for a height field. All evidence is kept apart from the net, so the net
 * can be refined at any time with nothing lost.
 */
export class HeightField {
  readonly coverage: Coverage;
  readonly gate = new TouchGate();
  /** Counts the times that the prior was learned. Plans that were made before are stale. */
  epoch = 0;
  /** The number of the net's parameters that the data pin down. */
  freedom = 0;
  scans: readonly ScanEvidence[] = [];
  private readonly solver: HeightSolver;
  private readonly record: TrackRecord;
  private readonly aspect: number;
  private spread = new Spread();
  /** The squares of what the net cannot follow, as the scans and as the touches show it. */
  private scanMisfit: Field;
  private touchMisfit: Field;
  private scanStrain: Field[] = [];
  private facing: Field;
  private learnedAt = 0;
  private searchedAt = 0;
  private bars?: { readonly usual: Estimate; readonly worstCase: Estimate; readonly caution: Field };

  constructor(
    readonly region: Region,
    private readonly settings: ModelSettings,
  ) {
    const [width, height] = [extent(region.x), extent(region.y)];
    this.aspect = width / height;
    this.record = new TrackRecord(this.aspect);
    this.solver = new HeightSolver(region, settings.net, settings.mean);
    this.coverage = new Coverage(width, height, settings.missReach);
    this.scanMisfit = this.touchMisfit = new Field(this.aspect);
    this.facing = this.scanMisfit.map(() => 1);
  }

  get net(): Net {
    return this.solver.net;
  }

  /** Whether the points so far spread over an area, and not just along a line. */
  get spansArea(): boolean {
    const noise = Math.max(0, ...this.scans.map(({ errors }) => errors.sigma));
    return this.spread.narrowest > MIN_ASPECT + (2 * noise) / Math.hypot(this.coverage.width, this.coverage.height);
  }

  get isInformed(): boolean {
    return this.spread.count >= LEARN_FROM && this.spansArea;
  }

  /** Whether nothing has been measured since the last `relearn`. */
  get isSettled(): boolean {
    return this.epoch > 0 && this.learnedAt === this.gate.touches.length;
  }

  /** The RMS of the shape that the net cannot follow. */
  get misfit(): number {
    return Math.sqrt(Math.max(this.scanMisfit.total, this.touchMisfit.total) / this.facing.values.length);
  }

  /** The part of the uncertainty that more touches would lessen. */
  get reducible(): JointEstimate {
    return this.solver.posterior;
  }

  /** The surface with its error bars, along the normal. */
  get estimate(): Estimate {
    return this.widened().usual;
  }

  /** Place by place, the factor that the bound puts on the reducible variance. */
  get caution(): Field {
    return this.widened().caution;
  }

  get bound(): Bound {
    const freedom = this.freedom + this.gate.touches.length - this.learnedAt;
    return boundOf(this.widened().worstCase, freedom, (u, v) => this.coverage.inScope(u, v));
  }

  /** The RMS distance from the surface to the points that are in the model. */
  get rms(): number {
    const { surface } = this.solver.posterior;
    const touches = this.gate.inModel;
    let squares = touches.reduce((sum, touch) => sum + (touch.residual(surface) * touch.normal[2]) ** 2, 0);
    let count = touches.length;
    for (const { kept, misfit } of this.scans)
      [squares, count] = [squares + kept * (misfit?.rms ?? 0) ** 2, count + kept];
    return Math.sqrt(squares / (count || 1));
  }

  /** A scanner's offset at the region's centre and its slopes in x and y, where something else could tell them. */
  biasOf(scanner: number): { offset: number; tilt: [x: number, y: number] } | undefined {
    const pose = this.solver.poseOf(scanner);
    return (
      pose && { offset: pose[0], tilt: [(2 * pose[1]) / this.coverage.width, (2 * pose[2]) / this.coverage.height] }
    );
  }

  /** Takes all that each scanner has seen, in place of what they had seen before. `relearn` has to follow. */
  setScans(scans: readonly ScanState[]): void {
    this.scans = scans.map(({ voxels, errors }) => new ScanEvidence(voxels, errors, this.region));
    this.survey();
  }

  /** Returns how well it was predicted. */
  addTouch(ball: BallTouch): Prediction {
    const { estimate, gate, isInformed } = this;
    const touch = new TouchEvidence(ball, this.region).restOn(estimate.surface);
    const { u, v, normal } = touch;
    const trial = {
      u,
      v,
      error: touch.residual(estimate.surface),
      variance: this.reducible.variance(u, v),
      noise: this.sigmaOf(touch) ** 2 + this.touchMisfit.at(u, v),
    };
    const sigma = isInformed ? Math.sqrt(estimate.variance(u, v) + ball.sigma ** 2) : Infinity;
    // A repeat costs a touch, so narrowed error bars do not narrow the gate.
    const surprise = trial.error / Math.max(sigma / normal[2], Math.sqrt(trial.variance + trial.noise));
    const wasHeld = gate.doubted.some((other) => other.repeats(touch));
    const isRepeat = gate.touches.some((other) => other.repeats(touch));
    const overturned = gate.add(touch, this.settings.repeats === false ? 0 : surprise);
    if (touch.inModel && isInformed && (wasHeld || !isRepeat)) this.record.add(trial);
    this.coverage.addTouch(touch.u, touch.v);
    this.bars = undefined;
    if (touch.inModel) this.spread.add(touch.u, touch.v);

    const due = gate.touches.length >= Math.max(RELEARN_GROWTH * this.learnedAt, this.learnedAt + RELEARN_AFTER);
    const isFirst = this.scans.length > 0 && gate.inModel.length === 1;
    if (overturned || (touch.inModel && (due || isFirst || isInformed !== this.isInformed))) this.relearn();
    else if (touch.inModel) this.solver.update(touch, this.sigmaOf(touch));
    return { error: trial.error * normal[2], sigma };
  }

  /** @param centre Of a ball that met nothing. */
  addMiss(centre: Vec3, tipRadius: number, target?: Place): void {
    const { coverage, region } = this;
    coverage.addMiss(shareOf(region.x, centre[0]), shareOf(region.y, centre[1]), tipRadius);
    this.bars = undefined;
    if (this.gate.addMiss(centre, 2 * (tipRadius + coverage.step), target)) this.relearn();
  }

  /** Brings the prior, the net, the gate and every touch's contact point up to date with all that has been measured. */
  relearn(): void {
    const { solver, gate, settings } = this;
    let { net } = solver;
    let reviewed = this.scans.every(({ misfit }) => misfit);
    for (let round = 1; ; round++) {
      this.build(net);
      const noises = [...gate.inModel.map(({ ball }) => ball.sigma), ...this.scans.map(({ errors }) => errors.sigma)];
      const thorough = !reviewed || gate.touches.length >= SEARCH_GROWTH * this.searchedAt;
      if (this.isInformed) solver.learn(Math.min(...noises), thorough);
      if (this.isInformed && thorough) this.searchedAt = gate.touches.length + 1;
      const changed = reviewed ? 0 : this.review();
      this.touchMisfit = touchMisfit(gate.inModel, solver.posterior, this.aspect);
      const fixed = settings.largestNet === undefined || !this.isInformed || changed > SETTLED || round >= MAX_ROUNDS;
      const finer = fixed ? undefined : this.finerNet();
      if (!finer && (changed <= SETTLED || round >= MAX_ROUNDS) && (reviewed || round > 1)) break;
      [net, reviewed] = [finer ?? net, this.scans.length === 0];
    }
    if (!reviewed || gate.inModel.some(({ ball }) => ball.tipRadius > 0)) this.build(net);
    this.conclude();
    if (this.isInformed) this.crossValidate();
  }

  private widened(): NonNullable<HeightField['bars']> {
    if (this.bars) return this.bars;
    const { posterior } = this.solver;
    const doubt = doubtAround(this.gate.doubted, posterior.surface, this.aspect);
    // Without touches, nothing tells how far off the scanner that sets the frame is.
    const shared = this.gate.inModel.length > 0 ? 0 : (this.scans.find(({ kept }) => kept > 0)?.errors.systematic ?? 0);
    const floor = doubt.map(
      (square, node) => square + shared ** 2 + Math.max(this.scanMisfit.values[node], this.touchMisfit.values[node]),
    );
    const scalings = this.record.scalings(this.solver.stretch);
    const [usual, worstCase] = scalings.map(
      (scaling) => new WidenedEstimate(posterior, { ...scaling, facing: this.facing, floor }),
    );
    return (this.bars = { usual, worstCase, caution: scalings[1].factor });
  }

  private build(net: Net): void {
    const { surface } = this.solver.posterior;
    for (const touch of this.gate.touches) touch.restOn(surface);
    this.solver.build(net, this.scans, this.gate.inModel, (touch) => this.sigmaOf(touch));
  }

  private conclude(): void {
    const { surface } = this.solver.posterior;
    this.facing = Field.of(this.aspect, (u, v) => Math.max(STEEPEST, surface.normal(u, v)[2] ** 2));
    this.freedom = this.solver.freedom.reduce((sum, share) => sum + share, 0);
    this.learnedAt = this.gate.touches.length;
    this.bars = undefined;
    this.epoch++;
  }

  /** Gates the scans and measures their misfit. Returns the largest share of a scan whose verdict changed. */
  private review(): number {
    const changes = this.scans.map((scan, k) => scan.review(this.solver.seenBy(k), this.net));
    this.scanMisfit = new Field(this.aspect);
    this.scanStrain = this.scans.flatMap(({ misfit, errors }) => {
      if (!misfit) return [];
      const { square, strain } = misfit.places(this.aspect, errors.sigma);
      const overall = misfit.size(errors.sigma) ** 2;
      this.scanMisfit = this.scanMisfit.map((known, node) => Math.max(known, square.values[node], overall));
      return strain;
    });
    if (changes.some((share) => share > 0)) this.survey();
    return Math.max(0, ...changes);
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

  private finerNet(): Net | undefined {
    const strain = (u: number, v: number): number =>
      Math.max(this.touchMisfit.at(u, v) > 0 ? 1.5 : 0, ...this.scanStrain.map((field) => field.at(u, v)));
    const evidence = { freedom: this.solver.freedom, strain, aspect: this.aspect };
    return refineNet(this.net, evidence, this.settings.largestNet ?? 0);
  }

  /** An early touch was predicted too vaguely for the gate. Now the others can say what it should have been. */
  private crossValidate(): void {
    const { posterior } = this.solver;
    const touches = this.gate.inModel;
    const trials = touches.map((touch): Trial => {
      const { u, v } = touch;
      const noise = this.sigmaOf(touch) ** 2;
      const free = Math.max(1e-9, 1 - posterior.variance(u, v) / noise);
      const error = touch.residual(posterior.surface) / free;
      return { u, v, error, variance: noise / free - noise, noise: noise + this.touchMisfit.at(u, v) / free };
    });
    // With a scan, the variance comes from its noise more than from the prior, and is not to be narrowed.
    this.record.crossValidate(trials, this.scans.length === 0);
    if (this.settings.repeats !== false) this.gate.suspectWorst(touches, trials);
  }

  private sigmaOf(touch: TouchEvidence): number {
    return Math.sqrt(touch.heightSigma ** 2 + this.scanMisfit.at(touch.u, touch.v));
  }
}
