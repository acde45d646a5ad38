import type { Prediction } from '../../model/bars/calibration.js';
import type { Model } from '../../model/model.js';
import { planeChart } from '../../model/plane-chart.js';
import type { Chart } from '../../filter/chart.js';
import type { ScanState } from '../../evidence/scan-evidence.js';
import { latticeStep } from '../../evidence/lattice.js';
import type { Target } from '../../plan/planner.js';
import { placesToRescan } from '../../plan/rescan.js';
import { CHECKS, maxGapOf, StopRule, type Standing, type Verdict } from '../../plan/stop-rule.js';
import type { Outline } from '../../spline/trim/outline.js';
import type { Patch } from '../../spline/patch.js';
import { dividesFaces, scannersOf, type Config } from '../../config/config.js';
import type { TouchCommand } from '../command.js';
import type { Aim, Reading } from '../../motion/reading.js';
import type { Landmark } from '../../motion/landmarks.js';
import type { Terrain } from '../../motion/terrain.js';
import { terrainOf, terrainOfFaces, withTouches } from './face-terrain.js';
import type { RunReport, StopReason } from '../report.js';
import { isWatched, Watch } from '../watch/watch.js';
import { firstModel } from './first-model.js';
import { GIVE_UP_AFTER, outOfReach } from './reach.js';
import { scanDividerFor, type ScanDivider } from './scan-divider.js';
import { Surveyor } from './surveyor.js';
import { Targeting } from './targeting.js';

/** `ask` leaves the choice of the target to the user's own planner. */
export type Decision = { readonly bound95: number } & (
  | { readonly kind: 'touch'; readonly target: Aim }
  | { readonly kind: 'stop'; readonly reason: StopReason }
  | { readonly kind: 'ask' }
);

/** The share of a run's report that the model knows. */
export type ModelReport = Omit<RunReport, 'points' | 'dropped' | 'rechecks' | 'warnings'>;

export interface Beginning {
  /** The readings of a run that is being resumed. They are taken in after the scan, as they were then. */
  readonly earlier?: readonly Reading[];
  /** A surface whose knots the net starts with, and whose shape the part is expected to have. */
  readonly start?: Patch;
  /** The reference shape that the part's offsets are measured from. */
  readonly chart?: Chart;
  /** The part's outline in x and y, if the user knows it. */
  readonly outline?: Outline;
  readonly ownPlanner?: boolean;
}

/** Keeps a run that states only a tolerance from going on for ever. */
const DEFAULT_MAX_TOUCHES = 2000;
/** After this many misses and no contact at all, the part is not in the region. */
const VAIN_SEARCH = 25;

/** The state of one run, with no clock and no I/O: readings go in and decisions come out. */
export class Digitization {
  readonly model: Model;
  readonly targeting: Targeting;
  /** Missing with no probe, and on a chart of the caller's own, whose offsets need not be heights. */
  readonly watch?: Watch;
  readonly readings: Reading[] = [];
  /** The 95% bound, against the number of touches. */
  readonly history: [touches: number, bound95: number][] = [];
  /** Why the tolerance is out of reach, from the moment that this is known. */
  outOfReach?: string;
  private misses = 0;
  private readonly ownPlanner: boolean;
  private readonly rule: StopRule;
  private readonly divisionOf: ScanDivider;
  /** Missing if the part is to stay one face, or a scan divides it. */
  private readonly surveyor?: Surveyor;
  private unreplayed: readonly Reading[];
  private lastBound?: number;
  private divided?: { readonly key: string; readonly terrain: Terrain };
  /** The model's epoch when the kept-out places were last marked. */
  private markedIn = -1;

  constructor(
    private readonly config: Config,
    { earlier = [], start, chart: ownChart, ownPlanner = false, outline }: Beginning = {},
  ) {
    const chart = ownChart ?? planeChart(config.region);
    [this.unreplayed, this.ownPlanner] = [earlier, ownPlanner];
    const { probe, stop, plan } = config;
    const maxGap = maxGapOf(chart, stop.maxGap);
    this.model = firstModel(config, chart, maxGap, start);
    this.divisionOf = scanDividerFor(config, outline);
    this.targeting = new Targeting(config, this.model);
    this.rule = new StopRule({
      tolerance: stop.tolerance,
      maxTouches: probe ? (stop.maxTouches ?? DEFAULT_MAX_TOUCHES) : 0,
      maxGap,
    });
    if (probe && dividesFaces(config) && scannersOf(config).length === 0 && !ownChart) {
      const hasSay = plan.strategy === 'adaptive' || (plan.strategy !== 'grid' && stop.tolerance !== undefined);
      const keptOut = (x: number, y: number): boolean => this.targeting.noGo.holds(x, y);
      const blocked = (x: number, y: number): boolean => this.targeting.noGo.blocks(x, y);
      const setup = { maxGap, mayPlan: hasSay && !ownPlanner, keptOut, blocked, outline };
      this.surveyor = new Surveyor(config, this.model, setup);
    }
    if (probe && !ownChart) {
      const keptOut = ({ u, v }: Target): boolean => this.targeting.keptOut(u, v);
      const setup = { mayPlan: isWatched(config, ownPlanner), maxTouches: this.rule.settings.maxTouches, keptOut };
      this.watch = new Watch({ ...config, probe }, this.model, setup);
    }
    if (outline && scannersOf(config).length === 0) this.model.unite(outline);
    this.forecast(Infinity);
  }

  get touches(): number {
    return this.readings.length;
  }

  useScans(scans: readonly ScanState[]): void {
    if (scans.length === 0 && this.model.division) return;
    this.model.useScans(scans, this.divisionOf);
    if (!this.config.probe) this.model.keepToScans();
  }

  addReading(reading: Reading): void {
    const { watch } = this;
    this.readings.push(reading);
    if (reading.kind === 'miss') this.misses++;
    if (!watch) return void this.toModel(reading);
    const { sigma } = watch.corrections;
    watch.note(reading, (corrected) => this.toModel(corrected));
    if (watch.corrections.sigma < sigma) this.outOfReach = undefined;
  }

  /** The command to touch a target, with what is expected there. */
  aim(target: Aim): TouchCommand {
    const { u, v } = target;
    const atReference = this.watch?.expectation(target);
    if (atReference) return { kind: 'touch', target, ...atReference };
    const expected = this.surveyor?.expectation({ u, v }) ?? this.targeting.expectation({ u, v });
    if (expected) return { kind: 'touch', target: { u, v }, ...expected };
    const { estimate, isInformed, chart } = this.model.mainFace;
    const { surface } = estimate;
    const normal = isInformed ? surface.normal(u, v) : chart.normal(u, v);
    const point = surface.point(u, v);
    const nearest = (wanted: Reading['kind']): number =>
      this.readings.reduce(
        (least, { kind, centre }) =>
          kind === wanted ? Math.min(least, Math.hypot(centre[0] - point[0], centre[1] - point[1])) : least,
        Infinity,
      );
    const sigma = isInformed ? Math.sqrt(estimate.variance(u, v)) : Infinity;
    return { kind: 'touch', target: { u, v }, point, normal, sigma, nearEdge: nearest('miss') < 2 * nearest('touch') };
  }

  /** Undefined while the model knows too little to say. */
  terrain(): Terrain | undefined {
    const { model, targeting } = this;
    if (!model.isInformed) return undefined;
    if (model.topView) {
      // Most touches of a survey go to no face, and so leave the terrain as it was.
      const measured = model.faces.reduce((sum, { touches, misses }) => sum + touches.length + misses.length, 0);
      const key = `${model.epoch} ${measured}`;
      if (this.divided?.key !== key) this.divided = { key, terrain: terrainOfFaces(model.topView) };
      return withTouches(this.divided.terrain, model.unplaced);
    }
    return terrainOf(model.mainFace, this.config.region, (u, v) => targeting.keptOut(u, v));
  }

  /** The touches that the model trusts, or all of them, in their order. */
  landmarks(which: 'trusted' | 'all' = 'trusted'): Landmark[] {
    const chosen = this.model.faces
      .flatMap(({ touches }) => touches)
      .sort((a, b) => a.order - b.order)
      .filter(({ state }) => which === 'all' || state === 'kept');
    const drift = this.watch?.corrections.driftAt(this.touches);
    return chosen.map(({ ball: { centre, sigma }, normal }) => ({ centre, sigma, normal, drift }));
  }

  /** Brings the model fully up to date with all that has been measured. */
  settle(): void {
    this.replay();
    this.surveyor?.divide();
    this.model.settle();
    this.watch?.catchUp();
  }

  /** Where to touch next, or why to stop. It stops only on the word of a model that is fully up to date. */
  decide(): Decision {
    this.replay();
    if (this.watch?.slip) return { bound95: this.model.bound.bound95, kind: 'stop', reason: 'failed' };
    let decision = this.plan();
    if (decision.kind === 'stop' && (!this.model.isSettled || this.surveyor?.isStale)) {
      this.settle();
      decision = this.plan();
    }
    const reference = decision.kind === 'stop' ? this.watch?.wish(true) : undefined;
    return reference ? { bound95: decision.bound95, kind: 'touch', target: reference } : decision;
  }

  report(stopReason: StopReason): ModelReport {
    const { model, config } = this;
    const { tolerance, maxGap } = this.rule.settings;
    const toleranceMet = tolerance === undefined ? undefined : stopReason === 'tolerance';
    const figures = model.figures();
    return {
      stopReason,
      strategy: config.probe && (this.ownPlanner ? 'own' : config.plan.strategy),
      touches: this.touches,
      misses: this.misses,
      ...figures,
      // A dense scan leaves no node of the lattice empty, which says nothing of gaps that are finer than it.
      largestGap: figures.largestGap || Math.min(maxGap, latticeStep(model.chart)),
      ...this.watch?.report(),
      tolerance,
      toleranceMet,
      outOfReach: toleranceMet ? undefined : this.outOfReach,
      maxGap,
      rescan: config.probe || !model.spansArea ? undefined : placesToRescan(model.partFaces),
    };
  }

  /** Returns how well a touch was predicted. */
  private toModel(reading: Reading): Prediction | undefined {
    const { model, surveyor, targeting } = this;
    const isCutShort = reading.kind === 'miss' && targeting.noGo.takes(reading);
    if (isCutShort) this.markedIn = -1;
    const add = (piece?: 'none'): Prediction | undefined => {
      if (reading.kind === 'touch') return model.addTouch(reading, piece);
      if (!isCutShort) model.addMiss(reading);
      return undefined;
    };
    const prediction = surveyor ? surveyor.note(reading, add) : add();
    if (prediction && reading.kind === 'touch') this.rule.note(prediction, this.lastBound ?? Infinity, reading.sigma);
    targeting.note(reading);
    return prediction ?? surveyor?.witness;
  }

  private replay(): void {
    const readings = this.unreplayed;
    this.unreplayed = [];
    readings.forEach((reading, k) => {
      if (readings.length - k <= 4 * CHECKS || k % CHECKS === 0) this.record(this.model.bound.bound95);
      this.addReading(reading);
    });
    if (readings.length > 0) this.watch?.resume();
  }

  private record(bound95: number): void {
    const { history, touches } = this;
    this.lastBound = bound95;
    if (history.at(-1)?.[0] === touches) history.pop();
    // Until the first touch, a scan's bound trusts the scanner's pose, which the probe is there to doubt.
    if (this.model.isInformed && (touches > 0 || !this.config.probe)) history.push([touches, bound95]);
  }

  private plan(): Decision {
    const { config, model, touches } = this;
    if (this.markedIn !== model.epoch) this.targeting.useTerrain(() => this.terrain());
    this.markedIn = model.epoch;
    const { bound95 } = model.bound;
    const standing: Standing = { touches, bound95, largestGap: model.largestGap };
    const verdict = this.rule.verdict(standing);
    this.record(bound95);
    const stop = (reason: StopReason): Decision => ({ bound95, kind: 'stop', reason });
    if (verdict === 'max-touches') return stop(config.probe ? verdict : 'scan-complete');
    const hasTouchLeft = touches < this.rule.settings.maxTouches;
    const { wish, isSurveying = false } = this.surveyor ?? {};
    // Until the survey is over, a face may hide a hole or reach past its edge, whatever its error bars say.
    if (isSurveying) this.outOfReach = undefined;
    if (isSurveying && !hasTouchLeft) return stop('max-touches');
    const repeat = model.repeatWanted;
    const wanted = wish ?? (repeat && !this.targeting.keptOut(repeat.u, repeat.v) ? repeat : undefined);
    if (!wanted || !hasTouchLeft) {
      if (verdict === 'tolerance') return stop(this.watch?.isAlarmed ? 'max-touches' : verdict);
      if (this.misses >= VAIN_SEARCH && this.misses === touches && !model.spansArea) return stop('plan-complete');
      if (verdict === 'go-on' && this.forecast(bound95) === 'hopeless') return stop('out-of-reach');
    }
    const urgent = this.watch?.wish() ?? wanted;
    if (urgent) return { bound95, kind: 'touch', target: urgent };
    if (verdict === 'go-on' && this.ownPlanner) return { bound95, kind: 'ask' };
    const target = this.targetFor(verdict);
    return target ? { bound95, kind: 'touch', target } : stop('plan-complete');
  }

  private targetFor(verdict: Verdict): Target | undefined {
    const { targeting, touches } = this;
    if (verdict === 'go-on') return targeting.byStrategy(touches);
    if (verdict === 'fill-gap') return targeting.widestGap('points');
    // Every other check goes where the model is least sure, and the rest where it has been tested least.
    return (touches % 2 === 0 ? targeting.widestGap('touches') : undefined) ?? targeting.leastCertain();
  }

  private forecast(bound95: number): 'hopeless' | 'open' {
    const { config, model, touches } = this;
    const { tolerance, maxTouches } = this.rule.settings;
    if (tolerance === undefined) return 'open';
    const freedom = scannersOf(config).length > 0 ? 0 : model.partFaces.reduce((sum, face) => sum + face.freedom, 0);
    // While a step may yet be found, the bound of one surface across it says nothing of what the faces will need.
    const isTelling = !this.surveyor || model.division !== undefined || touches >= GIVE_UP_AFTER;
    const { sigma: noise = 0, driftSigma = 0 } = this.watch?.corrections ?? {};
    const worst = model.division && model.partFaces.find((face) => face.bound.bound95 >= bound95);
    const onFace = worst && worst.touches.length;
    const prospects = { tolerance, touches, onFace, maxTouches, noise, freedom, driftSigma };
    const found = outOfReach(config, { ...prospects, bound95: isTelling ? bound95 : tolerance });
    this.outOfReach ??= found?.why;
    return found?.isHopeless ? 'hopeless' : 'open';
  }
}
