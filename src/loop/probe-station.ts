import { concatMap, defer, defaultIfEmpty, EMPTY, Observable, takeUntil, type Subscriber } from 'rxjs';
import { DeviceError, type Probe } from '../../drivers/device.js';
import type { ProbeRun } from '../config/probe-run.js';
import type { Vec3 } from '../linalg/vector.js';
import { reachable, revisit } from '../motion/landmarks.js';
import { Obstructed } from '../motion/obstruction.js';
import { ProvedProbe } from '../motion/proved-probe.js';
import type { Reading } from '../motion/reading.js';
import { FrameMoved } from '../motion/recheck.js';
import { unsafeDefaults } from '../motion/set-up.js';
import { standingAt } from '../motion/stated-position.js';
import type { Terrain } from '../motion/terrain.js';
import type { Target } from '../plan/planner.js';
import { aborted } from './aborted.js';
import { blame } from './blame.js';
import type { Command, TouchCommand } from './command.js';
import { engage, limitsWithBall, type Engagement, type Operator } from './engage.js';
import type { EstimatorThread } from './estimator/thread.js';
import { ProbeRelease } from './probe-release.js';
import { isClaim, type Slip } from './report.js';
import type { RunStore } from './store/run-store.js';
import { slipMessage, whenSlipped } from './watch/slip.js';

export interface ProbeControls extends Operator {
  /** Awaited before each touch, while the machine stands clear of the part. It gets the point that will be aimed at. */
  readonly beforeTouch?: (point: Vec3) => Promise<void> | void;
}

type Engaged = Engagement & { readonly proved: ProvedProbe };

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
  readonly release: ProbeRelease;
  private readonly probe: Probe;
  private engaged?: Engaged;
  private reportedRadius?: number;
  private isWatched = false;

  constructor(
    driver: Probe,
    private readonly config: ProbeRun,
    private readonly controls: ProbeControls,
    private readonly store: RunStore,
    private readonly estimator: EstimatorThread,
  ) {
    this.probe = controls.at ? standingAt(driver, controls.at) : driver;
    this.release = new ProbeRelease(this.probe, controls.log);
  }

  /** Known points that were touched again on resuming. */
  get rechecks(): number {
    return this.engaged?.rechecks ?? 0;
  }

  /** Undefined if the machine was never made ready. */
  get warnings(): string[] | undefined {
    const moot = this.reportedRadius ? unsafeDefaults(this.config) : [];
    return this.engaged?.warnings.filter((warning) => !moot.includes(warning));
  }

  open(): Observable<void> {
    const { probe, store, controls } = this;
    return defer(async () => {
      if (store.originalSettings) probe.recall?.(store.originalSettings);
      await probe.open();
      // The operator has said where the probe stands now, and a scan may move it before its first touch.
      if (controls.at) await probe.state();
    }).pipe(blame('probe'));
  }

  /** Emits a touch's readings once they are on the disk, and completes when the probe has lifted. */
  obey(command: Command, terrain?: Terrain): Observable<readonly Reading[]> {
    const { beforeTouch, signal } = this.controls;
    if (command.kind === 'stop') return isClaim(command.reason) ? this.confirmFrame(terrain) : EMPTY;
    return defer(async () => beforeTouch?.(command.point)).pipe(
      takeUntil(aborted(signal)),
      concatMap(() =>
        this.moving(terrain, (engaged, isFirst, readings$) => this.touch(engaged, command, isFirst, readings$)),
      ),
      // With no reading, the loop still has to go round.
      defaultIfEmpty([]),
    );
  }

  /** Journals a slip, and fails with it. */
  refuse(slip: Slip, touches: number): Observable<never> {
    return defer(() => {
      this.store.add({ kind: 'moved', discard: touches - slip.after, offset: this.engaged?.offset });
      throw new DeviceError(slipMessage(slip));
    }).pipe(blame('probe'));
  }

  private async touch(
    engaged: Engaged,
    planned: TouchCommand,
    isFirst: boolean,
    readings$: Subscriber<Reading[]>,
  ): Promise<void> {
    const { estimator, store } = this;
    const { cycle, proved, offset } = engaged;
    this.isWatched ||= planned.target.reference !== undefined;
    const measure = async (command?: TouchCommand): Promise<Reading[]> =>
      command ? [await proved.measure(command.target, command, () => estimator.call('landmarks', 'trusted'))] : [];
    // The machine may have told of a larger ball than the first target was planned for.
    const readings = await measure(isFirst ? await estimator.call('aim', planned.target) : planned);
    if (readings.length === 0) return;
    for (const place of LIKELY_PLACES)
      if (!proved.trusted) readings.push(...(await measure(await estimator.call('aim', place))));
    if (!proved.trusted) {
      await cycle.lift();
      throw new DeviceError(
        `${readings.length} touches found nothing, and the probe has never been seen to trigger, so its input may be dead. ` +
          'Check the region and the work zero. If they are right, test the probe by hand and pass --probe-tested.',
      );
    }

    const { tipRadius } = readings[readings.length - 1];
    const isLarger = tipRadius > 1.05 * cycle.guard.limits.tipRadius;
    if (isLarger) await estimator.call('useStylus', (this.reportedRadius = tipRadius));
    try {
      for (const reading of readings) store.add({ ...reading, offset });
    } finally {
      readings$.next(readings);
    }
    await cycle.lift();
    if (isLarger) cycle.guard.limits = limitsWithBall(this.config, this.controls, cycle.guard.limits, tipRadius);
  }

  /** Before a claim: fails unless the run's first touches still repeat to within the tolerance. */
  private confirmFrame(terrain?: Terrain): Observable<Reading[]> {
    if (!this.engaged && !this.store.frameInDoubt) return EMPTY;
    return this.moving(terrain, async ({ proved }) => {
      const first = (await this.estimator.call('landmarks', 'all')).slice(0, FIRST_TOUCHES);
      const { profile = 0, tolerance = profile / 4 } = this.config.stop;
      await proved.confirmFrame(first, tolerance);
    });
  }

  /** Journals a known point that is out of place, and in a watched run adds to the error when it moved. */
  private async noteMoved(error: FrameMoved, { cycle, offset }: Engaged): Promise<void> {
    const { estimator, store } = this;
    // A point that is not found may show a dead probe, unless the latest touch is found again.
    const isAlive = async (): Promise<boolean> => {
      const latest = reachable(cycle, await estimator.call('landmarks', 'all')).at(-1);
      return latest !== undefined && (await revisit(cycle, latest).catch(() => undefined)) !== undefined;
    };
    const isSlip = this.isWatched && (error.shift !== undefined || (await isAlive()));
    const slip = isSlip ? await estimator.call('noteSlip', error.shift) : undefined;
    store.add({ kind: 'moved', discard: slip && slip.foundAt - slip.after, offset });
    if (slip) error.message += ` It slipped ${whenSlipped(slip)}`;
  }

  /** Journals what must outlast a failure: an obstacle, and a frame that moved while readings were being made. */
  private moving(
    terrain: Terrain | undefined,
    work: (engaged: Engaged, isFirst: boolean, readings$: Subscriber<Reading[]>) => Promise<void>,
  ): Observable<Reading[]> {
    const { probe, config, controls, store, estimator } = this;
    const run = async (readings$: Subscriber<Reading[]>): Promise<void> => {
      const isFirst = !this.engaged;
      if (!this.engaged) {
        const known = { landmarks: await estimator.call('landmarks', 'trusted'), isInformed: terrain !== undefined };
        const engagement = await engage(probe, config, controls, store, known);
        await estimator.call('useStylus', engagement.cycle.guard.limits.tipRadius);
        this.engaged = { ...engagement, proved: new ProvedProbe(engagement.cycle, engagement.hasTriggered) };
      }
      const { cycle, offset } = this.engaged;
      cycle.guard.terrain = terrain;
      try {
        await work(this.engaged, isFirst, readings$);
      } catch (error) {
        if (error instanceof Obstructed) store.add({ kind: 'obstacle', ...error.obstacle, offset });
        if (error instanceof FrameMoved && store.hasGrown) await this.noteMoved(error, this.engaged);
        throw error;
      }
    };
    return new Observable<Reading[]>((readings$) => {
      run(readings$).then(
        () => readings$.complete(),
        (error: unknown) => readings$.error(error),
      );
    }).pipe(blame('probe'));
  }
}
