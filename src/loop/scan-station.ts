import {
  catchError,
  concatWith,
  defer,
  EMPTY,
  exhaustMap,
  identity,
  ignoreElements,
  interval,
  map,
  merge,
  Observable,
  takeUntil,
} from 'rxjs';
import type { Batch, DeviceLog } from '../../drivers/device.js';
import type { Config } from '../config/config.js';
import { InputError } from '../input-error.js';
import { aborted } from './aborted.js';
import { blame } from './blame.js';
import type { Evidence } from './estimator/estimator.js';
import type { EstimatorThread } from './estimator/thread.js';
import type { Outlets } from './outlets.js';
import { previews } from './previews.js';
import type { Progress } from './report.js';
import { ScanDirector } from './scan-director.js';
import { ScanIntake } from './scan-intake.js';
import { recognize, type Feed, type Recognition } from './scan-source.js';
import type { RunStore } from './store/run-store.js';

export interface ScanControls {
  readonly log: DeviceLog;
  /** Stops the machine and ends the run. */
  readonly signal?: AbortSignal;
  /** Ends the scan, and lets the probe take over. */
  readonly endScan?: AbortSignal;
  /** Sees each batch of raw points, in work coordinates, and the number of the scanner that sent it. */
  readonly onPoints?: (points: Batch, scanner: number) => void;
}

const CHECKPOINT_MS = 10_000;

/**
 * A run's scanners. Each batch is summed into voxels as it arrives, so there is no queue to overflow: a link that
 * delivers faster than that is held back by its own flow control.
 */
export class ScanStation {
  private readonly intake: ScanIntake;
  /** For each feed, how many of its points are in the voxels, and which other sources are. */
  private known: Recognition[] = [];
  /** What replayed sources dropped among the points that the saved scan has, and has counted. */
  private readonly droppedBefore: number[] = [];
  private savedPoints: number;
  private saving: Promise<void> = Promise.resolve();
  private isHandedOver = false;
  private director?: ScanDirector;

  constructor(
    private readonly config: Config,
    private readonly feeds: readonly Feed[],
    private readonly controls: ScanControls,
    private readonly store: RunStore,
  ) {
    this.intake = new ScanIntake(
      config,
      store.scan?.scans.map(({ voxels }) => voxels),
    );
    this.savedPoints = this.intake.points;
  }

  get counts(): { points: number; dropped: number } {
    const dropped = this.feeds.reduce(
      (sum, { scanner }, k) => sum + (scanner.dropped ?? 0) - (this.droppedBefore.at(k) ?? 0),
      this.store.scan?.dropped ?? 0,
    );
    return { points: this.intake.points, dropped };
  }

  /** The counts for a report. Unlike `counts`, they take a pass over the voxels. */
  get tally(): { points: number; dropped: number; cropped: number; noReturns: number; views?: number } {
    const before = this.store.scan?.noReturns ?? 0;
    const noReturns = this.feeds.reduce((sum, { scanner }) => sum + (scanner.noReturns ?? 0), before);
    return { ...this.counts, cropped: this.intake.cropped, noReturns, views: this.director?.views };
  }

  /** Once a scan is complete the probe takes over. With no probe, a resumed run scans on and adds to it. */
  private get isDone(): boolean {
    return this.feeds.length === 0 || (this.store.scan?.complete === true && this.config.probe !== undefined);
  }

  /** Finds out which of the feeds' points the saved scan has. Throws if they cannot be added to it. */
  async prepare(): Promise<void> {
    if (this.isDone) return;
    this.known = await Promise.all(this.feeds.map((feed, k) => recognize(feed, this.store.scan?.scans.at(k))));
  }

  /** Scans until every scanner has ended or is told to, saves the scan, and then emits it. */
  scan(estimator: EstimatorThread, outlets: Outlets): Observable<Evidence> {
    const { signal, endScan, log } = this.controls;
    let advice: Pick<Progress, 'next' | 'bound95'> = {};
    const showProgress = (): void =>
      outlets.progress$.next({ phase: 'scanning', ...this.counts, touches: 0, ...advice });
    const steering = this.feeds.find((feed) => feed.steering)?.steering;
    this.director =
      steering &&
      new ScanDirector(steering, {
        advise: (looks) => estimator.call('advise', this.intake.state(), looks),
        onAdvice: (given) => {
          advice = given;
          showProgress();
        },
        log,
      });
    const points$ = merge(...this.feeds.map((feed, k) => this.batches(feed, k))).pipe(
      takeUntil(merge(aborted(signal), aborted(endScan))),
      map(showProgress),
    );
    const previews$ = previews(estimator, this.intake, () => outlets.estimate$.observed).pipe(
      map((estimate) => outlets.estimate$.next(estimate)),
      // The scan does not depend on its previews.
      catchError((error: unknown) => {
        log.warn(`There will be no surface until the scan ends: ${(error as Error).message}`);
        return EMPTY;
      }),
    );
    const checkpoints$ = interval(CHECKPOINT_MS).pipe(exhaustMap(() => this.save(false)));
    const scanning$ = new Observable<void>((subscriber) => {
      subscriber.add(merge(previews$, checkpoints$).subscribe({ error: (error) => subscriber.error(error) }));
      return points$.subscribe(subscriber);
    });
    return (this.isDone ? EMPTY : scanning$).pipe(
      ignoreElements(),
      catchError(async (error: unknown) => {
        await this.save(false).catch(() => undefined);
        throw error;
      }),
      concatWith(defer(() => this.save(!signal?.aborted).then(() => this.handOver() ?? { readings: [] }))),
    );
  }

  /** All that the scanners have seen, or undefined if that has been handed over before. */
  handOver(): Evidence | undefined {
    if (this.isHandedOver) return undefined;
    this.isHandedOver = true;
    return { scans: this.intake.state() };
  }

  private save(complete: boolean): Promise<void> {
    return (this.saving = this.saving.catch(() => undefined).then(() => this.write(complete)));
  }

  /** Writes nothing unless there is more to keep than the saved scan has. */
  private async write(complete: boolean): Promise<void> {
    const { config, intake, store, feeds } = this;
    const isNews = intake.points > this.savedPoints || (complete && store.scan?.complete === false);
    if (this.isDone || !isNews || intake.isEmpty) return;
    if (!store.keepsScans) {
      store.grow();
      return;
    }
    const names = await Promise.all(feeds.map(async ({ source }) => source?.name()));
    const scans = intake.state().map(({ voxels }, k) => {
      const [source, { placement }, { points, others }] = [names[k], feeds[k], this.known[k]];
      return {
        voxels,
        placement,
        replayed: source === undefined ? undefined : { source, points, placement },
        earlier: others,
      };
    });
    const { points, dropped, noReturns } = this.tally;
    await store.saveScan({ units: config.units, region: config.region, complete, dropped, noReturns, scans });
    this.savedPoints = points;
  }

  private batches({ scanner, steering }: Feed, k: number): Observable<void> {
    return defer(() => {
      let known = 3 * this.known[k].points;
      return scanner.points$.pipe(
        steering && this.director ? this.director.direct() : identity,
        blame(this.feeds.length > 1 ? `scanner ${k + 1}` : 'scanner'),
        map((batch) => {
          if (batch.length % 3 !== 0)
            throw new InputError(`A scanner's batch must be x, y, z triples, not ${batch.length} numbers.`);
          if (known > 0) this.droppedBefore[k] = scanner.dropped ?? 0;
          const points = batch.subarray(Math.min(known, batch.length));
          known -= batch.length - points.length;
          this.intake.add(points, k);
          this.known[k].points += points.length / 3;
          this.controls.onPoints?.(points, k);
        }),
      );
    });
  }
}
