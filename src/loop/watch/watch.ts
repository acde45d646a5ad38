import type { Config } from '../../config/config.js';
import type { ProbeRun } from '../../config/probe-run.js';
import { shareOf } from '../../filter/region.js';
import { MILLIMETRES } from '../../formats/units.js';
import { clamp } from '../../linalg/vector.js';
import type { Prediction } from '../../model/bars/calibration.js';
import { isSameTarget } from '../../model/divided/touch-ledger.js';
import type { Model } from '../../model/model.js';
import type { Aim, Expectation, Reading, Touch } from '../../motion/reading.js';
import type { Target } from '../../plan/planner.js';
import type { DriftReport, NoiseReport, Slip } from '../report.js';
import { Corrections, type Correctable } from './corrections.js';
import { CONFIRMING, References, type Yardstick } from './references.js';
import { DRIFT, SCHEDULE, SLIP } from './tuning.js';
import { Witnesses } from './witnesses.js';

/** A reference point is given up when so many touches in a row have missed it. */
const MOST_MISSES = 2;
/** In millimetres: a point that is not found has sunk by about this much or more. */
const OUT_OF_REACH = 0.5;
/** A touch came straight down if its direction has this much of the vertical. */
const VERTICAL = 0.999;

/** Whether a run spends touches on its reference point. A fixed list of places, or a small budget, has none to spare. */
export function isWatched({ probe, plan, stop }: Config, ownPlanner: boolean): boolean {
  const { tolerance, maxTouches = Infinity } = stop;
  const isFixed =
    plan.strategy === 'grid' && !ownPlanner
      ? maxTouches < Infinity
      : tolerance === undefined && (ownPlanner || plan.strategy === 'halton');
  return probe?.watch ?? (!isFixed && maxTouches >= SCHEDULE.leastBudget);
}

export interface WatchSetup {
  /** False if it is to ask for no touch. It still takes in the reference touches of earlier sittings. */
  readonly mayPlan: boolean;
  readonly maxTouches: number;
  readonly keptOut: (target: Target) => boolean;
}

/**
 * A run's watch on its machine. It has the probe return to its first touch now and then, follows slow drift, and tells a
 * slip from it. Its state follows from the readings, so a run that is resumed gets the same corrections.
 */
export class Watch {
  readonly corrections: Corrections;
  /** Once there is one, the run cannot go on. */
  slip?: Slip;
  private readonly readings: Reading[] = [];
  private readonly references = new References();
  private readonly witnesses = new Witnesses();
  /** The times of the touches whose place is no good as a reference point. */
  private readonly givenUp = new Set<number>();
  private readonly pauses: number[] = [];
  /** The time of the touch whose place was last the reference point. */
  private point?: number;
  /** When this sitting began, until the reference point has been touched in it. */
  private resumedAt?: number;
  /** Whether the visit under way is the first after a pause. */
  private isAfterPause = false;
  /** Whether the surface will stay so uncertain that a small slip hardly matters. */
  private isSlipLost = false;
  private misses = 0;
  private updatedIn = -1;

  constructor(
    private readonly config: ProbeRun,
    private readonly model: Correctable & Pick<Model, 'epoch' | 'isInformed'> & Partial<Pick<Model, 'roughSigma'>>,
    private readonly setup: WatchSetup,
  ) {
    this.corrections = new Corrections(config.probe, model);
  }

  /** Whether the reference point was last found out of place, and that is neither confirmed nor cleared. */
  get isAlarmed(): boolean {
    return this.setup.mayPlan && this.references.isOpen && this.references.count > 0;
  }

  /** To be called when the readings of earlier sittings are in. */
  resume(): void {
    this.resumedAt = this.readings.length;
  }

  /**
   * Takes every reading of the run, in order.
   * @param toModel Is given those that belong in the model, corrected.
   */
  note(reading: Reading, toModel: (corrected: Reading) => Prediction | undefined): void {
    const { readings, witnesses } = this;
    const isNew = !readings.some(({ target }) => isSameTarget(target, reading.target));
    const time = readings.push(reading) - 1;
    if (reading.isVoid || this.slip) return witnesses.restart(time + 1);
    if (reading.target.reference) return this.noteReference(reading, time);
    const prediction = toModel(reading.kind === 'touch' ? this.corrections.admit(reading, time) : reading);
    if (prediction && isNew) witnesses.add(prediction, time);
    this.catchUp();
  }

  /** Brings the corrections up to date, if the model has learned something since they were made. */
  catchUp(): void {
    if (this.updatedIn !== this.model.epoch && this.references.count > 1) this.update();
  }

  /**
   * The reference point, if it is time to touch it.
   * @param isEnding Whether the run would otherwise stop now.
   */
  wish(isEnding = false): Aim | undefined {
    const { mayPlan, maxTouches, keptOut } = this.setup;
    const { readings, references, givenUp, resumedAt } = this;
    if (!mayPlan || readings.length >= maxTouches) return undefined;
    const point = readings.findIndex(
      (reading, time) => isAnchor(reading) && !givenUp.has(time) && !keptOut(this.placeOf(reading)),
    );
    if (point < 0) return undefined;
    // A run that had come to its end stays there.
    if (isEnding && resumedAt === readings.length && !this.isAlarmed) return undefined;
    const isDue = resumedAt !== undefined || references.isOpen || point !== this.point || this.misses > 0;
    if (!isDue && !this.corrections.doubtsNoise && !this.isTime(isEnding)) return undefined;
    return { ...this.placeOf(readings[point]), reference: resumedAt === undefined ? 'routine' : 'after-pause' };
  }

  /** What the ball will meet on its way straight down to a reference point. */
  expectation(target: Aim): Expectation | undefined {
    const point = target.reference ? this.pointAt(target) : -1;
    if (point < 0) return undefined;
    const { centre, tipRadius } = this.readings[point];
    const { sigma, driftAt } = this.corrections;
    const level = this.references.levelOf(point, this.yardstick);
    const z = (level ?? centre[2] - driftAt(point)) + driftAt(this.readings.length) - tipRadius;
    // A lone touch may have been on a chip, and then no other point is known that could prove the probe.
    const isSure = level !== undefined || this.model.isInformed;
    return { point: [centre[0], centre[1], z], normal: [0, 0, 1], sigma: isSure ? sigma : Infinity };
  }

  /** Takes a jump of this size, or one so large that nothing was found. A run with no reference cannot say when it was. */
  noteSlip(by?: number): Slip | undefined {
    const { readings, references, witnesses } = this;
    if (references.count === 0) return undefined;
    const size = by === undefined ? OUT_OF_REACH / MILLIMETRES[this.config.units] : Math.abs(by);
    return (this.slip ??= { after: witnesses.soundUpTo(size), foundAt: readings.length, by });
  }

  report(): { drift?: DriftReport; noise?: NoiseReport } {
    const { readings, references, config } = this;
    const { driftAt, driftSigma, drift, sigma, measuredSigma, step } = this.corrections;
    const referenceTouches = readings.filter(({ target }) => target.reference).length;
    if (referenceTouches === 0) return {};
    const repeats = references.repeats(this.yardstick);
    const track = repeats.map(({ point, time, height }) => {
      const own = repeats.filter((other) => other.point === point);
      const level = own.reduce((sum, other) => sum + other.height - driftAt(other.time), 0) / own.length;
      return { touch: time + 1, seen: height - level, removed: driftAt(time) };
    });
    const last = readings.findLastIndex(({ isVoid }) => !isVoid);
    const largest = readings.slice(0, last + 1).reduce((most, _, time) => Math.max(most, Math.abs(driftAt(time))), 0);
    const unseen = drift && largest === 0 ? Math.abs(drift.at(last)) + 2 * drift.sigmaOver([last]) : undefined;
    const discarded = readings.filter(({ isVoid }) => isVoid).length;
    const isCorrected = measuredSigma !== undefined || step !== undefined;
    return {
      drift: { referenceTouches, total: driftAt(last), largest, sigma: driftSigma, unseen, discarded, track },
      noise: isCorrected ? { stated: config.probe.sigma, used: sigma, repeats: repeats.length, step } : undefined,
    };
  }

  private get yardstick(): Yardstick {
    const { stop, units } = this.config;
    const { sigma, driftAt } = this.corrections;
    // A warm-up's first step is its largest, and nothing has yet foretold it.
    const { tolerance = Infinity } = this.references.count > 1 ? stop : {};
    return { sigma, driftAt, harmless: Math.min(tolerance, SLIP.harmless / MILLIMETRES[units]) };
  }

  private isTime(isEnding: boolean): boolean {
    const { witnesses, references, corrections } = this;
    const now = this.readings.length;
    const sought = Math.max(SLIP.soughtSigmas * corrections.sigma, this.yardstick.harmless);
    const isEarly = references.count <= SCHEDULE.earlyVisits;
    const [since, unchecked] = [witnesses.touchesSinceVisit(now), now - witnesses.soundUpTo(sought)];
    const isDriftInDoubt = (corrections.drift?.chance ?? 0) > DRIFT.doubt && corrections.driftSigma === 0;
    const isSurprised = witnesses.suggest(sought);
    // The last visit that a budget allows leaves room to confirm what it finds.
    const left = this.setup.maxTouches - now;
    if (isEnding || left === CONFIRMING)
      return isSurprised || (since > SCHEDULE.shortest && (unchecked > SCHEDULE.shortest || isDriftInDoubt));
    const spent = now / this.setup.maxTouches;
    const finalSigma = (): number =>
      Math.max(
        witnesses.usualSigma * spent ** SCHEDULE.fastestFall,
        (this.model.roughSigma ?? 0) * spent ** SCHEDULE.roughFall,
      );
    const mayBeLost = this.config.stop.tolerance === undefined && (this.isSlipLost || spent <= SCHEDULE.lostBy);
    this.isSlipLost = mayBeLost && finalSigma() >= SCHEDULE.lostIn * sought;
    if (left < CONFIRMING || (this.isSlipLost && !isEarly)) return false;
    const longest =
      isEarly || isDriftInDoubt ? SCHEDULE.unchecked : Math.max(SCHEDULE.longest, SCHEDULE.longestShare * now);
    return unchecked >= SCHEDULE.unchecked || since >= (isSurprised ? SCHEDULE.shortest : longest);
  }

  private noteReference(reading: Reading, time: number): void {
    const { references, yardstick, readings } = this;
    const point = this.pointAt(reading.target);
    if (point < 0) return;
    if (reading.target.reference === 'after-pause') {
      this.pauses.push(time);
      [this.isAfterPause, this.resumedAt] = [true, undefined];
      references.abandon();
    }
    if (point !== this.point) references.abandon();
    this.point = point;
    this.misses = reading.kind === 'miss' ? this.misses + 1 : 0;
    if (this.misses >= MOST_MISSES) {
      this.misses = 0;
      this.givenUp.add(point);
      references.abandon();
    }
    if (reading.kind === 'miss') return;

    const anchor = readings[point] as Touch;
    const isFirst = !references.isOpen && references.levelOf(point, yardstick) === undefined;
    // A probe triggers at another height when it comes from another side, or down at another place.
    const aside = Math.hypot(anchor.centre[0] - reading.centre[0], anchor.centre[1] - reading.centre[1]);
    const isLike = -(anchor.approach?.direction[2] ?? -1) >= VERTICAL && aside <= 2 * yardstick.sigma;
    if (isFirst && isLike) references.add({ point, time: point, height: anchor.centre[2] }, yardstick);
    const by = references.add({ point, time, height: reading.centre[2] }, yardstick, this.isAfterPause);
    if (by !== undefined) this.noteSlip(by);
    if (by !== undefined || references.isOpen) return;
    this.isAfterPause = false;
    this.witnesses.restart(time + 1);
    this.update();
  }

  private update(): void {
    this.corrections.update(this.references.repeats(this.yardstick), this.readings.length, this.pauses);
    this.updatedIn = this.model.epoch;
  }

  /** Under the centre of a touch's ball. */
  private placeOf({ centre }: Reading): Target {
    const { x, y } = this.config.region;
    return { u: clamp(shareOf(x, centre[0]), 0, 1), v: clamp(shareOf(y, centre[1]), 0, 1) };
  }

  /** The time of the touch that a reference touch repeats, or -1. */
  private pointAt(target: Target): number {
    const { readings, givenUp } = this;
    return readings.findIndex(
      (reading, time) => isAnchor(reading) && !givenUp.has(time) && isSameTarget(this.placeOf(reading), target),
    );
  }
}

const isAnchor = ({ kind, target, isVoid }: Reading): boolean => kind === 'touch' && !target.reference && !isVoid;
