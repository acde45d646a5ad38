import type { ProbeRun } from '../../config/probe-run.js';
import { shareOf, valueAt, within } from '../../filter/region.js';
import { MILLIMETRES } from '../../formats/units.js';
import type { Nominal } from '../../inspect/nominal.js';
import { applyPose, invertPose, rotate, type Pose } from '../../inspect/pose.js';
import { TouchChooser, type Wish } from '../../inspect/probing/choose-touch.js';
import { DeviationModel } from '../../inspect/probing/deviation-model.js';
import { Reach } from '../../inspect/probing/reach.js';
import type { Site } from '../../inspect/probing/site.js';
import { TouchCoverage, type Stylus } from '../../inspect/probing/touch-coverage.js';
import { PLACING } from '../../inspect/probing/tuning.js';
import { along, clamp, scale, type Vec3 } from '../../linalg/vector.js';
import type { Prediction } from '../../model/bars/calibration.js';
import type { Landmark } from '../../motion/landmarks.js';
import { Obstacles } from '../../motion/obstacles.js';
import type { Aim, Expectation, Reading } from '../../motion/reading.js';
import type { Terrain } from '../../motion/terrain.js';
import { StopRule } from '../../plan/stop-rule.js';
import type { Command, TouchCommand } from '../command.js';
import { isWatched, Watch } from '../watch/watch.js';
import { NominalTerrain } from './nominal-terrain.js';
import { placementOf } from './placement.js';

/** The budgets of a run that states none: for a verdict, and for a map. */
const [VERDICT_TOUCHES, MAP_TOUCHES] = [400, 1000];
/** With neither goal, form errors are expected to be this many sigmas of a touch. */
const USUAL_SIGMAS = 10;

/** The state of one run against a nominal, with no clock and no I/O: readings go in and commands come out. */
export class InspectionRun {
  readonly readings: Reading[] = [];
  readonly history: [touches: number, bound95: number][] = [];
  readonly model: DeviationModel;
  readonly coverage: TouchCoverage;
  readonly chooser: TouchChooser;
  readonly watch: Watch;
  private readonly rule: StopRule;
  private readonly heights: NominalTerrain;
  private obstacles: Obstacles;
  private sent?: { readonly command: TouchCommand; readonly site?: Site };

  constructor(
    private readonly config: ProbeRun,
    nominal: Nominal,
    earlier: readonly Reading[],
    scanned?: Pose,
  ) {
    const { stop, probe, region, units } = config;
    const tipRadius = earlier.at(-1)?.tipRadius ?? probe.tipRadius ?? 0;
    const isFitted = config.nominal?.align !== 'none';
    const placement = placementOf(config, nominal, isFitted ? scanned : undefined);
    this.obstacles = new Obstacles(config, tipRadius);
    const isOpen = (centre: Vec3): boolean => this.isOpen(centre);
    const reach = new Reach(nominal, { placement: placement.pose, tipRadius, maxGap: stop.maxGap, isOpen });
    const least = Math.min((stop.profile ?? Infinity) / 2, stop.tolerance ?? Infinity);
    const size = least < Infinity ? least : USUAL_SIGMAS * probe.sigma;
    const widest = Math.max(size, (stop.profile ?? 0) / 2);
    const gross = Math.max(
      PLACING.grossScales * widest,
      Math.min(PLACING.grossLeast / MILLIMETRES[units], placement.shift),
    );
    this.model = new DeviationModel({ reach, placement, scale: size, gross, isFitted });
    this.heights = new NominalTerrain(nominal, placement.pose, region);
    this.coverage = new TouchCoverage(this.model, this.stylus);
    const maxTouches = stop.maxTouches ?? (stop.tolerance === undefined ? VERDICT_TOUCHES : MAP_TOUCHES);
    this.rule = new StopRule({ tolerance: stop.tolerance, maxTouches, maxGap: reach.maxGap });
    this.chooser = new TouchChooser(this.model, this.coverage, stop, this.rule);
    const watched = { ...config, stop: { ...stop, tolerance: least < Infinity ? least : undefined } };
    const keptOut = (target: Aim): boolean => this.aim(target) === undefined;
    this.watch = new Watch(watched, this.model, { mayPlan: isWatched(watched, false), maxTouches, keptOut });
    for (const reading of earlier) this.addReading(reading);
    if (earlier.length > 0) this.watch.resume();
  }

  addReading(reading: Reading): void {
    const { sent } = this;
    this.readings.push(reading);
    if (reading.kind === 'touch') this.heights.noteTouch(reading.centre);
    this.watch.note(reading, (corrected) => this.toModel(corrected));
    if (sent?.site && !reading.isVoid) this.chooser.note(sent.site);
    this.sent = undefined;
  }

  /** Where to touch next, or why to stop. It stops only on the word of a model that is fully up to date. */
  decide(): { readonly command: Command; readonly bound95: number } {
    const { model, chooser, watch, history } = this;
    const touches = this.readings.length;
    const isSpent = touches >= this.rule.settings.maxTouches;
    const wishNow = (): Wish => {
      this.coverage.update();
      return chooser.wish();
    };
    let wish = wishNow();
    if ((isSpent || wish.kind === 'met' || wish.kind === 'stuck') && !model.isSettled) {
      model.settle();
      wish = wishNow();
    }
    const { bound95 } = chooser;
    if (history.at(-1)?.[0] === touches) history.pop();
    if (model.isInformed) history.push([touches, bound95]);
    return { command: this.commandFor(wish, isSpent, watch), bound95 };
  }

  /** The command to come straight down at a place. Undefined if the probe must keep out of it. */
  aim(target: Aim): TouchCommand | undefined {
    if (this.sent?.command.target.u === target.u && this.sent.command.target.v === target.v) return this.sent.command;
    const { region } = this.config;
    const { placing, setup } = this.model;
    const [x, y] = [valueAt(region.x, target.u), valueAt(region.y, target.v)];
    if (this.obstacles.blocks([x, y])) return undefined;
    const { nominal } = setup.reach;
    const from = applyPose(invertPose(placing.pose), [x, y, region.z[1] + nominal.size]);
    const under = nominal.cast(from, scale(placing.pose.rotation[2], -1));
    const blind: Expectation = { point: [x, y, region.z[0]], normal: [0, 0, 1], sigma: Infinity };
    return { kind: 'touch', target, ...(under ? this.expectationAt(under) : blind) };
  }

  terrain(): Terrain {
    return this.heights.at(this.model.placing);
  }

  /** The touches that the model trusts, or all of them, in their order. */
  landmarks(which: 'trusted' | 'all'): Landmark[] {
    const { touches, pose } = this.model;
    const drift = this.watch.corrections.driftAt(this.readings.length);
    return touches
      .filter(({ ball, state }) => !ball.isMiss && (which === 'all' || state === 'kept'))
      .map(({ ball: { centre, sigma }, observation }): Landmark => {
        return { centre, sigma, drift, normal: observation ? rotate(pose, observation.site.normal) : [0, 0, 1] };
      });
  }

  useStylus(tipRadius: number): void {
    this.obstacles = new Obstacles(this.config, tipRadius);
    this.coverage.stylus = this.stylus;
  }

  private get stylus(): Stylus {
    const { obstacles } = this;
    const leeway = 1 / MILLIMETRES[this.config.units];
    const clearsBody = (centre: Vec3): boolean =>
      !obstacles.threatenBody || centre[2] - leeway >= obstacles.lowestCentre(centre, this.terrain());
    return { tipRadius: obstacles.stylus.tipRadius, isOpen: (centre) => this.isOpen(centre) && clearsBody(centre) };
  }

  private isOpen(centre: Vec3): boolean {
    const { x, y, z } = this.config.region;
    const underside = centre[2] - this.obstacles.stylus.tipRadius;
    const isInside = within(x, centre[0], 0) && within(y, centre[1], 0) && within(z, underside, 0);
    return isInside && !this.obstacles.blocks(centre);
  }

  private commandFor(wish: Wish, isSpent: boolean, watch: Watch): Command {
    const { stop } = this.config;
    if (watch.slip) return { kind: 'stop', reason: 'failed' };
    const isEnding = wish.kind === 'met' || wish.kind === 'stuck';
    const reference = watch.wish(isEnding);
    const expected = reference && watch.expectation(reference);
    if (expected) return { kind: 'touch', target: reference, ...expected };
    if (wish.kind === 'met' && !watch.isAlarmed)
      return { kind: 'stop', reason: stop.profile === undefined ? 'tolerance' : 'verdict' };
    if (isSpent || wish.kind === 'met') return { kind: 'stop', reason: 'max-touches' };
    if (wish.kind === 'touch') return this.send(this.expectationAt(wish.site), wish.site);
    if (wish.kind !== 'repeat') return { kind: 'stop', reason: 'out-of-reach' };
    const { ball, observation } = wish.of;
    const normal: Vec3 = observation ? rotate(this.model.pose, observation.site.normal) : [0, 0, 1];
    // If a chip has gone, the part lies lower than the touch did, by who knows how much.
    const sigma = ball.isMiss ? Infinity : Math.max(this.model.placing.form, Math.abs(observation?.deviation ?? 0) / 2);
    return this.send({ point: along(ball.centre, normal, -ball.tipRadius), normal, sigma });
  }

  private send(expected: Expectation, site?: Site): TouchCommand {
    const { x, y } = this.config.region;
    const target = { u: clamp(shareOf(x, expected.point[0]), 0, 1), v: clamp(shareOf(y, expected.point[1]), 0, 1) };
    return (this.sent = { command: { kind: 'touch', target, ...expected }, site }).command;
  }

  private expectationAt({ point, normal }: Site): Expectation {
    const { placing } = this.model;
    const turned = rotate(placing.pose, normal);
    const sigma = Math.hypot(placing.sigmaAlong(point, normal), placing.form) / Math.max(0.1, turned[2]);
    return { point: applyPose(placing.pose, point), normal: turned, sigma };
  }

  private toModel(reading: Reading): Prediction | undefined {
    if (reading.kind === 'miss') return this.model.add({ ...reading, sigma: this.config.probe.sigma, isMiss: true });
    const prediction = this.model.add(reading);
    if (prediction) this.rule.note(prediction, this.history.at(-1)?.[1] ?? Infinity, reading.sigma);
    return prediction;
  }
}
