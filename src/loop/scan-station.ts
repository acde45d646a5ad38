import { catchError, defer, EMPTY, ignoreElements, map, merge, Observable, tap } from 'rxjs';
import type { Batch, DeviceLog } from '../../drivers/device.js';
import type { Config } from '../config/config.js';
import type { Estimate } from '../filter/kalman-filter.js';
import type { Checkpoint } from '../formats/results/scan-checkpoint.js';
import { InputError } from '../input-error.js';
import { blame } from './blame.js';
import { previews } from './previews.js';
import type { RunStore } from './run-store.js';
import { ScanIntake } from './scan-intake.js';
import { recognize, type Feed, type Replayed } from './scan-source.js';

export interface ScanWatching {
  readonly log: DeviceLog;
  /** Sees each batch of raw points, in work coordinates, and the number of the scanner that sent it. */
  readonly onPoints?: (points: Batch, scanner: number) => void;
  /** Gets a quick surface several times a second in a scan, and the model's own after each touch. */
  readonly onSurface?: (estimate: Estimate) => void;
}

const CHECKPOINT_MS = 10_000;

/**
 * A run's scanners. Each batch is summed into voxels as it arrives, so there is no queue to overflow: a link that
 * delivers faster than that is held back by its own flow control.
 */
export class ScanStation {
  readonly intake: ScanIntake;
  private readonly saved?: Checkpoint;
  /** For each feed, how many of its points are in the voxels. */
  private readonly taken: number[];
  private readonly otherSources: Replayed[][];
  private savedAt = performance.now();
  private savedPoints: number;

  constructor(
    private readonly config: Config,
    private readonly feeds: readonly Feed[],
    private readonly watching: ScanWatching,
    private readonly store: RunStore,
  ) {
    this.saved = store.scan;
    this.intake = new ScanIntake(
      config,
      this.saved?.scans.map(({ voxels }) => voxels),
    );
    this.savedPoints = this.intake.points;
    const known = this.isDone ? [] : feeds.map((feed, k) => recognize(feed, this.saved?.scans.at(k)));
    this.taken = known.map(({ points }) => points);
    this.otherSources = known.map(({ others }) => others);
  }

  get dropped(): number {
    return this.feeds.reduce((sum, { scanner }) => sum + (scanner.dropped ?? 0), this.saved?.dropped ?? 0);
  }

  /** Once a scan is complete the probe takes over. With no probe, a resumed run scans on and adds to it. */
  private get isDone(): boolean {
    return this.feeds.length === 0 || (this.saved?.complete === true && this.config.probe !== undefined);
  }

  /** Emits after each batch, and completes when every scanner has. */
  scan(): Observable<void> {
    if (this.isDone) return EMPTY;
    return new Observable((subscriber) => {
      subscriber.add(this.publish().subscribe());
      return merge(...this.feeds.map((feed, k) => this.batches(feed, k))).subscribe(subscriber);
    });
  }

  /** Writes nothing unless there is more to keep than the saved scan has. */
  save(complete: boolean): void {
    const { config, intake, dropped, saved } = this;
    this.savedAt = performance.now();
    if (this.isDone || (intake.points === this.savedPoints && (!saved || saved.complete || !complete))) return;
    const states = intake.state();
    if (states.every(({ voxels }) => voxels.records.length === 0)) return;
    this.store.saveScan(() => ({
      ...{ units: config.units, region: config.region, complete, dropped },
      scans: states.map(({ voxels }, k) => {
        const { source, placement } = this.feeds[k];
        const replayed = source && { source: source.name, points: this.taken[k], placement };
        return { voxels, placement, replayed, earlier: this.otherSources[k] };
      }),
    }));
    [this.savedAt, this.savedPoints] = [performance.now(), intake.points];
  }

  private batches({ scanner }: Feed, k: number): Observable<void> {
    let known = 3 * this.taken[k];
    return scanner.points$.pipe(
      blame(this.feeds.length > 1 ? `scanner ${k + 1}` : 'scanner'),
      map((batch) => {
        if (batch.length % 3 !== 0)
          throw new InputError(`A scanner's batch must be x, y, z triples, not ${batch.length} numbers.`);
        const points = batch.subarray(Math.min(known, batch.length));
        known -= batch.length - points.length;
        this.intake.add(points, k);
        this.taken[k] += points.length / 3;
        this.watching.onPoints?.(points, k);
        if (performance.now() - this.savedAt > CHECKPOINT_MS) this.save(false);
      }),
    );
  }

  /** The scan does not depend on its previews. */
  private publish(): Observable<never> {
    const { onSurface, log } = this.watching;
    return defer(() => (onSurface ? previews(this.config, this.intake) : EMPTY)).pipe(
      tap((estimate) => onSurface?.(estimate)),
      ignoreElements(),
      catchError((error: unknown) => {
        log.warn(`There will be no surface until the scan ends: ${(error as Error).message}`);
        return EMPTY;
      }),
    );
  }
}
