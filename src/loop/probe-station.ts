import { DeviceError, type DeviceLog, type MachineState, type Probe, type Recovery } from '../../drivers/device.js';
import type { Target } from '../plan/planner.js';
import type { Config, ProbeConfig } from '../config/config.js';
import type { Digitization } from './digitization.js';
import { Guard } from '../motion/guard.js';
import type { Journal } from './journal.js';
import { motionLimits, type MotionLimits } from '../motion/motion-limits.js';
import { recheck } from '../motion/recheck.js';
import { TouchCycle } from '../motion/touch-cycle.js';

/** What is about to happen to a machine that has not moved yet. */
export interface MotionBrief {
  readonly machine: MachineState;
  readonly limits: MotionLimits;
  readonly recoveries: readonly Recovery[];
  readonly resuming: boolean;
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
}

/** The operator said no. */
export class Declined extends Error {}

/** A machine in a run: made ready when the first touch is wanted, and then used for one touch after another. */
export class ProbeStation {
  /** Known points that were touched again on resuming. */
  rechecks = 0;
  private cycle?: TouchCycle;

  constructor(
    private readonly probe: Probe,
    private readonly config: Config & { readonly probe: ProbeConfig },
    private readonly operator: Operator,
    private readonly journal?: Journal,
  ) {}

  /** The reading is on the disk before the probe lifts. */
  async touch(run: Digitization, target: Target): Promise<void> {
    const cycle = (this.cycle ??= await this.engage(run));
    // The machine may have told of a larger ball than the target was planned for.
    if (run.targeting.keptOut(target.u, target.v)) return;
    const reading = await cycle.measure(target, run.expectation(target));
    try {
      this.journal?.append(reading);
    } finally {
      run.addReading(reading);
    }
    await cycle.lift();
  }

  private async engage(run: Digitization): Promise<TouchCycle> {
    const { probe, config, operator } = this;
    const recoveries = (['unlock', 'home'] as const).filter((how) => operator[how]);
    const landmarks = run.landmarks();
    let machine = await probe.state();
    if (machine.problem && recoveries.length === 0) throw new DeviceError(machine.problem);
    const brief = {
      machine,
      limits: motionLimits(config, config.probe, machine),
      recoveries,
      resuming: landmarks.length > 0,
    };
    if (operator.confirm && !(await operator.confirm(brief))) throw new Declined();
    if (operator.signal?.aborted) throw new Declined();

    for (const how of recoveries) {
      if (!probe.recover) operator.log.warn(`probe: this driver has no way to ${how} its machine.`);
      await probe.recover?.(how);
    }
    // The operator may have jogged the machine while the question was up.
    if (operator.confirm || recoveries.length > 0) machine = await probe.state();
    if (machine.problem) throw new DeviceError(machine.problem);

    const limits = motionLimits(config, config.probe, machine);
    const stated = config.probe.tipRadius;
    if (stated > 0 && Math.abs(limits.tipRadius - stated) > 0.05 * stated) {
      operator.log.warn(`probe: the machine's tip radius is ${limits.tipRadius}, not ${stated}. Using the machine's.`);
    }
    run.targeting.useStylus(limits.tipRadius);
    const guard = new Guard(probe, limits, machine.position, operator.signal);
    const cycle = new TouchCycle(guard);
    this.rechecks = await recheck(cycle, guard, landmarks);
    if (this.rechecks > 0) operator.log.info(`probe: ${this.rechecks} known points are where they were.`);
    return cycle;
  }
}
