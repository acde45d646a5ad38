import { DeviceError, type Position, type Probe } from '../../drivers/device.js';
import type { Config, ProbeConfig } from '../config/config.js';
import { Obstructed } from '../motion/obstruction.js';
import { ProvedProbe } from '../motion/proved-probe.js';
import type { Reading } from '../motion/reading.js';
import { FrameMoved } from '../motion/recheck.js';
import { unsafeDefaults } from '../motion/set-up.js';
import { standingAt } from '../motion/stated-position.js';
import type { Target } from '../plan/planner.js';
import type { Digitization } from './digitization.js';
import { engage, limitsWithBall, type Engagement, type Operator } from './engage.js';
import type { RunStore } from './run-store.js';

/**
 * Where a probe that has never triggered looks next, if its first descent finds nothing. Each try with a dead input is a
 * crash, so there are few.
 */
const LIKELY_PLACES: readonly Target[] = [
  { u: 0.5, v: 0.5 },
  { u: 0.2, v: 0.6 },
];
/** The frame of a claim is checked against this many of the first touches, since one may have been on a chip. */
const FIRST_TOUCHES = 2;

/** A machine in a run: made ready when the first touch is wanted, and then used for one touch after another. */
export class ProbeStation {
  readonly probe: Probe;
  private engagement?: Engagement & { readonly proved: ProvedProbe };
  private reportedRadius?: number;

  constructor(
    driver: Probe,
    private readonly config: Config & { readonly probe: ProbeConfig },
    private readonly operator: Operator,
    private readonly store: RunStore,
  ) {
    this.probe = operator.at ? standingAt(driver, operator.at) : driver;
  }

  /** Known points that were touched again on resuming. */
  get rechecks(): number {
    return this.engagement?.rechecks ?? 0;
  }

  get warnings(): string[] {
    const found = this.engagement?.warnings;
    const moot = this.reportedRadius ? unsafeDefaults(this.config) : [];
    return (
      found?.filter((warning) => !moot.includes(warning)) ??
      unsafeDefaults(this.config, this.store.readings.at(0)?.tipRadius)
    );
  }

  async open(): Promise<void> {
    const { probe, store, operator } = this;
    if (store.originalSettings) probe.recall?.(store.originalSettings);
    await probe.open();
    // The operator has said where the probe stands now, and a scan may move it before its first touch.
    if (operator.at) await probe.state();
  }

  /** The reading is on the disk before the probe lifts. */
  touch(run: Digitization, target: Target): Promise<void> {
    return this.moving(run, async ({ cycle, proved, offset }) => {
      const readings: Reading[] = [];
      // The machine may have told of a larger ball than the target was planned for.
      for (const place of [target, ...LIKELY_PLACES]) {
        if (run.targeting.keptOut(place.u, place.v) || (place !== target && readings.length === 0)) continue;
        readings.push(await proved.measure(place, run.expectation(place), run.landmarks()));
        if (proved.trusted) break;
      }
      if (readings.length > 0 && !proved.trusted) {
        await cycle.lift();
        throw new DeviceError(
          `${readings.length} touches found nothing, and the probe has never been seen to trigger, so its input may be dead. ` +
            'Check the region and the work zero. If they are right, test the probe by hand and pass --probe-tested.',
        );
      }
      for (const reading of readings) this.keep(run, reading, offset);
      await cycle.lift();
      const radius = readings.at(-1)?.tipRadius ?? 0;
      if (radius <= 1.05 * cycle.guard.limits.tipRadius) return;
      cycle.guard.limits = limitsWithBall(this.config, this.operator, cycle.guard.limits, radius);
      run.targeting.useStylus((this.reportedRadius = radius));
    });
  }

  /** Before a claim: throws unless the run's first touches still repeat to within the tolerance. */
  async confirmFrame(run: Digitization): Promise<void> {
    if (!this.engagement && !this.store.frameInDoubt) return;
    const first = run.landmarks('all').slice(0, FIRST_TOUCHES);
    await this.moving(run, ({ proved }) => proved.confirmFrame(first, this.config.stop.tolerance ?? 0));
  }

  private keep(run: Digitization, reading: Reading, offset?: Position): void {
    try {
      this.store.add({ ...reading, offset });
    } finally {
      run.addReading(reading);
    }
  }

  /** Journals what must outlast a failure: an obstacle, and a frame that moved while readings were being made. */
  private async moving(
    run: Digitization,
    work: (engaged: Engagement & { proved: ProvedProbe }) => Promise<void>,
  ): Promise<void> {
    const { probe, config, operator, store } = this;
    if (!this.engagement) {
      const engaged = await engage(probe, config, operator, store, run);
      this.engagement = { ...engaged, proved: new ProvedProbe(engaged.cycle, engaged.hasTriggered) };
    }
    const { cycle, offset } = this.engagement;
    cycle.guard.terrain = run.terrain();
    try {
      await work(this.engagement);
    } catch (error) {
      if (error instanceof Obstructed) store.add({ kind: 'obstacle', ...error.obstacle, offset });
      if (error instanceof FrameMoved && store.hasGrown) store.add({ kind: 'moved', offset });
      throw error;
    }
  }
}
