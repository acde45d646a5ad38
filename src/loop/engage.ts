import {
  DeviceError,
  type DeviceLog,
  type MachineState,
  type Position,
  type Probe,
  type Recovery,
} from '../../drivers/device.js';
import type { ProbeRun } from '../config/probe-run.js';
import { Guard } from '../motion/guard.js';
import type { Landmark } from '../motion/landmarks.js';
import { motionLimits, type MotionLimits } from '../motion/motion-limits.js';
import { Obstructed } from '../motion/obstruction.js';
import { landmarksToRecheck, recheck } from '../motion/recheck.js';
import { examine } from '../motion/set-up.js';
import { TouchCycle } from '../motion/touch-cycle.js';
import { sameOffset, standingObstacles, doubtFrame } from './earlier-sittings.js';
import type { RunStore } from './store/run-store.js';

/** What is about to happen to a machine that has not moved yet. */
export interface MotionBrief {
  readonly machine: MachineState;
  /** `keepOut` tells whether a straight path leads over a keep-out box. */
  readonly limits: MotionLimits & { readonly keepOut: Pick<MotionLimits['obstacles'], 'blocks'> };
  readonly recoveries: readonly Recovery[];
  readonly resuming: boolean;
  /** What is doubtful in the set-up, each as a sentence. */
  readonly warnings: readonly string[];
  /** Reads the probe's input, if the machine can. A press that is seen through it counts as `probeTested`. */
  readonly pressed?: () => Promise<boolean>;
}

export interface Operator {
  readonly log: DeviceLog;
  readonly signal?: AbortSignal;
  /** Asked once, before the first move. False ends the run as interrupted. */
  readonly confirm?: (brief: MotionBrief) => boolean | Promise<boolean>;
  /** Clear an alarm or a hold that the machine has from before. */
  readonly unlock?: boolean;
  /** Home the machine first. */
  readonly home?: boolean;
  /** Where the probe stands now, in work coordinates. It overrules the machine, to which nothing is written. */
  readonly at?: Position;
  /** The probe has just been seen to trigger, so a first touch that finds nothing is a true miss. */
  readonly probeTested?: boolean;
}

/** A machine that is ready for touches. */
export interface Engagement {
  readonly cycle: TouchCycle;
  readonly offset?: Position;
  readonly rechecks: number;
  readonly hasTriggered: boolean;
  readonly warnings: readonly string[];
}

/** The operator said no. */
export class Declined extends Error {}

/** Examines the set-up, asks the operator, and on resuming makes sure that the frame is the one of the earlier touches. */
export async function engage(
  probe: Probe,
  config: ProbeRun,
  operator: Operator,
  store: RunStore,
  { landmarks: known, isInformed }: { readonly landmarks: readonly Landmark[]; readonly isInformed: boolean },
): Promise<Engagement> {
  const { log } = operator;
  const { machine, pressedByHand } = await permission(probe, config, operator, store, known.length > 0);
  const limits = limitsWithBall(config, operator, motionLimits(config, config.probe, machine));
  const { problem, doubts, warnings: others } = examine(config, config.probe, machine, limits);
  if (problem) throw new DeviceError(problem);
  const warnings = [...doubts, ...others];
  if (!operator.confirm) for (const warning of warnings) log.warn(`probe: ${warning}`);

  const guard = new Guard(probe, limits, machine.position, operator.signal);
  guard.obstacles = standingObstacles(store, machine, limits);
  const cycle = new TouchCycle(guard);
  const landmarks = landmarksToRecheck(cycle, known);
  const unproved = doubtFrame(store, machine, operator.at, isInformed ? landmarks : [], limits);
  if (machine.originalSettings) store.keepSettings(machine.originalSettings);
  try {
    await recheck(cycle, landmarks);
  } catch (error) {
    if (error instanceof Obstructed) store.add({ kind: 'obstacle', ...error.obstacle, offset: machine.offset });
    throw error;
  }
  if (landmarks.length > 0) log.info(`probe: ${landmarks.length} known points are where they were.`);
  if (unproved) {
    // With the same work offset, only a part that was moved by hand could have shifted.
    log[sameOffset(store.offset, machine, limits) ? 'info' : 'warn'](`probe: ${unproved}`);
    warnings.push(unproved);
  }
  const hasTriggered =
    pressedByHand || operator.probeTested === true || config.probe.driver === 'sim' || landmarks.length > 0;
  return { cycle, offset: machine.offset, rechecks: landmarks.length, hasTriggered, warnings };
}

/** The limits for the ball that the machine has told of. The operator hears if it is not the stated one. */
export function limitsWithBall(
  config: ProbeRun,
  { log }: Operator,
  limits: MotionLimits,
  tipRadius = limits.tipRadius,
): MotionLimits {
  const stated = config.probe.tipRadius ?? 0;
  if (stated > 0 && Math.abs(tipRadius - stated) > 0.05 * stated) {
    log.warn(`probe: the machine's tip radius is ${tipRadius}, not ${stated}. Using the machine's.`);
  }
  const { floor, obstacles, toCentre } = motionLimits(config, config.probe, { position: [0, 0, 0], tipRadius });
  const shortestProbe = limits.shortestProbe + tipRadius - limits.tipRadius;
  return { ...limits, tipRadius, floor, obstacles, toCentre, shortestProbe };
}

/** Asks the operator, and does the recoveries that were asked for. Returns the machine as it is after that. */
async function permission(
  probe: Probe,
  config: ProbeRun,
  operator: Operator,
  store: RunStore,
  resuming: boolean,
): Promise<{ machine: MachineState; pressedByHand: boolean }> {
  const recoveries = (['unlock', 'home'] as const).filter((how) => operator[how]);
  const machine = await probe.state();
  if (machine.problem && recoveries.length === 0) throw new DeviceError(machine.problem);
  const limits = motionLimits(config, config.probe, machine);
  const { problem, doubts, warnings } = examine(config, config.probe, machine, limits);
  if (problem && recoveries.length === 0) throw new DeviceError(problem);
  standingObstacles(store, machine, limits);

  // An input that is stuck on has not been pressed, so it has to be seen both ways.
  const seen = new Set<boolean>();
  const pressed = async (): Promise<boolean> => {
    const now = (await probe.pressed?.()) === true;
    seen.add(now);
    return now;
  };
  const canTell = operator.confirm && !operator.probeTested && (await probe.pressed?.()) !== undefined;
  const brief = {
    machine,
    limits: { ...limits, keepOut: limits.obstacles },
    recoveries,
    resuming,
    warnings: [...doubts, ...warnings],
    pressed: canTell ? pressed : undefined,
  };
  if (operator.confirm && !(await operator.confirm(brief))) throw new Declined();
  if (operator.signal?.aborted) throw new Declined();

  for (const how of recoveries) {
    if (!probe.recover) operator.log.warn(`probe: this driver has no way to ${how} its machine.`);
    await probe.recover?.(how);
  }
  // The operator may have jogged the machine while the question was up.
  return {
    machine: operator.confirm || recoveries.length > 0 ? await probe.state() : machine,
    pressedByHand: seen.size === 2,
  };
}
