import type { LackOfFit } from '../evidence/lack-of-fit.js';
import type { Measurements } from '../evidence/measurements.js';
import type { TouchEvidence } from '../evidence/touch-evidence.js';
import type { Net } from '../filter/net.js';
import type { FaceSettings } from './face-settings.js';
import { refineNet } from './refine-net.js';
import type { Solver } from './solver.js';

/** The prior is learned again when the touches have grown by this factor, or by this number if that is more. */
const [RELEARN_GROWTH, RELEARN_AFTER] = [1.08, 5];
/** The costly search among the prior's forms waits until they have grown by this factor. */
const SEARCH_GROWTH = 1.35;
const MAX_ROUNDS = 8;
/** The gate has settled when it changes its mind on less than this share of the voxels. */
const SETTLED = 0.002;

/** When the prior is learned and searched again, by the number of touches. */
export class Schedule {
  /** Counts the times that it was learned. */
  epoch = 0;
  private learnedAt = 0;
  private searchedAt = 0;

  touchesSince(touches: number): number {
    return touches - this.learnedAt;
  }

  isDue(touches: number): boolean {
    return touches >= Math.max(RELEARN_GROWTH * this.learnedAt, this.learnedAt + RELEARN_AFTER);
  }

  /** Whether to search now. If so, the search is counted as made. */
  takeSearch(touches: number, forced: boolean): boolean {
    const isDue = forced || touches >= SEARCH_GROWTH * this.searchedAt;
    if (isDue) this.searchedAt = touches + 1;
    return isDue;
  }

  noteLearned(touches: number): void {
    this.learnedAt = touches;
    this.epoch++;
  }
}

/** The standard deviation that a touch enters the filter with. Shape that a scan shows and the net misses is noise to it. */
export const noiseOf = (touch: TouchEvidence, lackOfFit: LackOfFit): number =>
  Math.sqrt(touch.offsetSigma ** 2 + lackOfFit.inScansAt(touch.u, touch.v));

interface Parts {
  readonly measurements: Measurements;
  readonly solver: Solver;
  readonly lackOfFit: LackOfFit;
  readonly schedule: Schedule;
}

/** Solves, learns the prior, gates the scans and refines the net, in turn, until the gate and the net stay as they are. */
export function relearn(
  { measurements, solver, lackOfFit, schedule }: Parts,
  { largestNet, mayBePlane, outline }: FaceSettings,
): void {
  const { gate, scans } = measurements;
  const build = (net: Net): void => {
    const { surface } = solver.posterior;
    for (const touch of gate.touches) touch.restOn(surface);
    solver.build(net, scans, gate.inModel, (touch) => noiseOf(touch, lackOfFit));
  };
  let { net } = solver;
  let reviewed = scans.every(({ misfit }) => misfit);
  for (let round = 1; ; round++) {
    build(net);
    const wasPlane = solver.isPlane;
    if (mayBePlane && measurements.mayShowPlane) solver.tryPlane(measurements.finestSigma);
    else solver.forgetPlane();
    if (measurements.areEnough && !solver.isPlane)
      solver.learn(measurements.finestSigma, schedule.takeSearch(gate.touches.length, !reviewed || wasPlane));
    const { posterior } = solver;
    const changed = reviewed ? 0 : measurements.reviewScans((scanner) => posterior.seenBy(scanner));
    if (!reviewed) lackOfFit.measureScans(scans.map(({ misfit, errors }) => ({ misfit, sigma: errors.sigma })));
    lackOfFit.measureTouches(gate.inModel, posterior);
    // At an outline, the points that a coarse net cannot reach pass in and out of the gate, which would never settle.
    const waits = changed > SETTLED && !(outline && round > 1);
    const fixed = largestNet === undefined || !measurements.areEnough || waits || round >= MAX_ROUNDS;
    const finer = fixed ? undefined : refineNet(net, solver.freedom, lackOfFit, largestNet, solver.fewestSpans);
    if (!finer && (changed <= SETTLED || round >= MAX_ROUNDS) && (reviewed || round > 1)) break;
    [net, reviewed] = [finer ?? net, scans.length === 0];
  }
  if (!reviewed || gate.inModel.some(({ ball }) => ball.tipRadius > 0)) build(net);
  schedule.noteLearned(gate.touches.length);
}
