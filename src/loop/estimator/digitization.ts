import { SIGMAS_95 } from '../../model/bound.js';
import type { Prediction } from '../../model/calibration.js';
import { LARGEST_NET, LARGEST_SCAN_NET } from '../../model/face-settings.js';
import { Model } from '../../model/model.js';
import { planeChart } from '../../model/plane-chart.js';
import { Net, netSizeFor } from '../../filter/net.js';
import type { Chart } from '../../filter/chart.js';
import type { ScanState } from '../../evidence/scan-evidence.js';
import { startFrom } from '../../model/start.js';
import { fewestTouches } from '../../plan/forecast.js';
import type { Target } from '../../plan/planner.js';
import { placesToRescan } from '../../plan/rescan.js';
import { CHECKS, StopRule, type Standing, type Verdict } from '../../plan/stop-rule.js';
import type { Outline } from '../../spline/outline.js';
import type { Patch } from '../../spline/patch.js';
import { dividesFaces, scannersOf, type Config } from '../../config/config.js';
import type { TouchCommand } from '../command.js';
import type { Reading } from '../../motion/reading.js';
import type { Landmark } from '../../motion/landmarks.js';
import type { Terrain } from '../../motion/terrain.js';
import { terrainOf, terrainOfFaces } from './face-terrain.js';
import type { RunReport, StopReason } from '../report.js';
import { errorsOf } from '../scan-intake.js';
import { scanDividerFor, type ScanDivider } from './scan-divider.js';
import { Surveyor } from './surveyor.js';
import { Targeting } from './targeting.js';

/** `ask` leaves the choice of the target to the user's own planner. */
export type Decision = { readonly bound95: number } & (
  | { readonly kind: 'touch'; readonly target: Target }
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
/** Such a run gives up once it has made this many touches and needs this many times the default at best. */
const [GIVE_UP_AFTER, HOPELESS] = [100, 2];
/** As a share of the side of a square with the chart's area. */
const DEFAULT_MAX_GAP = 0.2;
/** Cells a side of the first net. */
const FIRST_SPANS = 10;
/** After this many misses and no contact at all, the part is not in the region. */
const VAIN_SEARCH = 25;

/** The state of one run, with no clock and no I/O: readings go in and decisions come out. */
export class Digitization {
  readonly model: Model;
  readonly targeting: Targeting;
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
    const { region, probe, stop, plan } = config;
    const maxGap = stop.maxGap ?? DEFAULT_MAX_GAP * Math.sqrt(chart.width * chart.height);
    const known = start && startFrom(start, chart, config.model.net);
    this.model = new Model(
      region,
      {
        net: known ? known.net : Net.uniform(config.model.net ?? netSizeFor(FIRST_SPANS, chart.width, chart.height)),
        // The start may have been fitted to the very points that a scanner now sends, and those must not count twice.
        mean: scannersOf(config).length > 0 ? undefined : known,
        largestNet: config.model.net ? undefined : probe ? LARGEST_NET : LARGEST_SCAN_NET,
        missReach: maxGap / 2,
        // A grid that is cut to a budget has no touch to spare.
        repeats: plan.strategy !== 'grid' || stop.maxTouches === undefined,
      },
      chart,
    );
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
      this.surveyor = new Surveyor(config, this.model, { maxGap, mayPlan: hasSay && !ownPlanner, keptOut, outline });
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

  /** @param piece See `Model.addTouch`. */
  addReading(reading: Reading, piece?: number | 'none'): void {
    this.readings.push(reading);
    const isCutShort = reading.kind === 'miss' && this.targeting.noGo.takes(reading);
    if (reading.kind === 'miss') this.misses++;
    if (isCutShort) this.markedIn = -1;
    const toModel = (owner: number | 'none' | undefined = piece): Prediction | undefined => {
      if (reading.kind === 'touch') return this.model.addTouch(reading, owner);
      if (!isCutShort) this.model.addMiss(reading);
      return undefined;
    };
    const prediction = this.surveyor && piece === undefined ? this.surveyor.note(reading, toModel) : toModel();
    if (prediction && reading.kind === 'touch') this.rule.note(prediction, this.lastBound ?? Infinity, reading.sigma);
    this.targeting.note(reading);
  }

  /** The command to touch a target, with what is expected there. */
  aim({ u, v }: Target): TouchCommand {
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
      return this.divided.terrain;
    }
    return terrainOf(model.mainFace, this.config.region, (u, v) => targeting.keptOut(u, v));
  }

  /** The touches that the model trusts, or all of them, in their order. */
  landmarks(which: 'trusted' | 'all' = 'trusted'): Landmark[] {
    const chosen = this.model.faces
      .flatMap(({ touches }) => touches)
      .sort((a, b) => a.order - b.order)
      .filter(({ state }) => which === 'all' || state === 'kept');
    return chosen.map(({ ball: { centre, sigma }, normal }) => ({ centre, sigma, normal }));
  }

  /** Brings the model fully up to date with all that has been measured. */
  settle(): void {
    this.replay();
    this.surveyor?.divide();
    this.model.settle();
  }

  /** Where to touch next, or why to stop. It stops only on the word of a model that is fully up to date. */
  decide(): Decision {
    this.replay();
    const decision = this.plan();
    if (decision.kind !== 'stop' || (this.model.isSettled && !this.surveyor?.isStale)) return decision;
    this.settle();
    return this.plan();
  }

  report(stopReason: StopReason): ModelReport {
    const { model, config } = this;
    const { tolerance, maxGap } = this.rule.settings;
    const toleranceMet = tolerance === undefined ? undefined : stopReason === 'tolerance';
    return {
      stopReason,
      strategy: config.probe && (this.ownPlanner ? 'own' : config.plan.strategy),
      touches: this.touches,
      misses: this.misses,
      ...model.figures(),
      tolerance,
      toleranceMet,
      outOfReach: toleranceMet ? undefined : this.outOfReach,
      maxGap,
      rescan: config.probe || !model.spansArea ? undefined : placesToRescan(model.partFaces),
    };
  }

  private replay(): void {
    const readings = this.unreplayed;
    this.unreplayed = [];
    readings.forEach((reading, k) => {
      if (readings.length - k <= 4 * CHECKS || k % CHECKS === 0) this.record(this.model.bound.bound95);
      this.addReading(reading);
    });
  }

  private record(bound95: number): void {
    const { history, touches } = this;
    this.lastBound = bound95;
    if (history.at(-1)?.[0] === touches) history.pop();
    if (this.model.isInformed) history.push([touches, bound95]);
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
    if (wish && hasTouchLeft) return { bound95, kind: 'touch', target: wish };
    const repeat = hasTouchLeft ? model.repeatWanted : undefined;
    if (repeat && !this.targeting.keptOut(repeat.u, repeat.v)) return { bound95, kind: 'touch', target: repeat };
    if (verdict === 'tolerance') return stop(verdict);
    if (this.misses >= VAIN_SEARCH && this.misses === touches && !model.spansArea) return stop('plan-complete');
    if (verdict === 'go-on' && this.forecast(bound95) === 'hopeless') return stop('out-of-reach');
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
    if (!config.probe) {
      const { systematic } = errorsOf(scannersOf(config)[0]);
      if (SIGMAS_95 * systematic <= tolerance) return 'open';
      this.outOfReach ??=
        `The tolerance of ${tolerance} is out of reach: the scanner's systematic error of ${systematic} does not ` +
        'average out. Add a probe, or state a smaller scanner.systematic if you have measured it.';
      return 'open';
    }
    const freedom = scannersOf(config).length > 0 ? 0 : model.partFaces.reduce((sum, face) => sum + face.freedom, 0);
    // While a step may yet be found, the bound of one surface across it says nothing of what the faces will need.
    const isTelling = !this.surveyor || model.division !== undefined || touches >= GIVE_UP_AFTER;
    const outlook = { tolerance, touches, noise: config.probe.sigma, freedom };
    const needed = fewestTouches({ ...outlook, bound95: isTelling ? bound95 : tolerance });
    if (needed.touches <= maxTouches || touches > 0.8 * maxTouches) return 'open';
    const cause = needed.cause === 'noise' ? `a probe with sigma ${config.probe.sigma}` : 'this part';
    this.outOfReach ??=
      `The tolerance of ${tolerance} is out of reach: ${cause} needs ${needed.touches} touches or more for it, ` +
      `and the budget is ${maxTouches}.`;
    const unbudgeted = config.stop.maxTouches === undefined;
    return unbudgeted && touches >= GIVE_UP_AFTER && needed.touches > HOPELESS * maxTouches ? 'hopeless' : 'open';
  }
}
