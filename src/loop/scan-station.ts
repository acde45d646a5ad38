import { existsSync, rmSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { catchError, defer, EMPTY, ignoreElements, map, merge, Observable, tap } from 'rxjs';
import type { Batch, DeviceLog, Scanner } from '../../drivers/device.js';
import type { Estimate } from '../filter/kalman-filter.js';
import { checkpointBytes, readCheckpoint, type Checkpoint } from '../formats/results/scan-checkpoint.js';
import { writeWhole } from '../formats/write-whole.js';
import { InputError } from '../input-error.js';
import { blame } from './blame.js';
import { scannersOf, type Config } from '../config/config.js';
import { previews } from './previews.js';
import { ScanIntake } from './scan-intake.js';

export interface Feed {
  readonly scanner: Scanner;
  /** Names a source that sends the same points each time. A resumed run passes over those that it has. */
  readonly source?: string;
}

export interface ScanKeeping {
  readonly log: DeviceLog;
  /** The file that the scan's summary is saved to, every few seconds and at its end. */
  readonly checkpoint?: string;
  /** Goes on from the journal and the checkpoint. */
  readonly resume?: boolean;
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
  private savedAt = performance.now();

  constructor(
    private readonly config: Config,
    private readonly feeds: readonly Feed[],
    private readonly keeping: ScanKeeping,
  ) {
    const { checkpoint, resume } = keeping;
    if (checkpoint !== undefined && !resume) rmSync(checkpoint, { force: true });
    if (checkpoint !== undefined && existsSync(checkpoint)) this.saved = resumable(checkpoint, config);
    this.intake = new ScanIntake(
      config,
      this.saved?.scans.map(({ voxels }) => voxels),
    );
    this.taken = feeds.map(({ source }, k) => {
      const replayed = this.saved?.scans.at(k)?.replayed;
      return replayed && replayed.source === source ? replayed.points : 0;
    });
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

  save(complete: boolean): void {
    const { config, keeping, intake, dropped } = this;
    if (keeping.checkpoint === undefined || this.isDone || intake.points === 0) return;
    const scans = intake.state().map(({ voxels }, k) => {
      const { source } = this.feeds[k];
      return { voxels, replayed: source === undefined ? undefined : { source, points: this.taken[k] } };
    });
    writeWhole(
      new Map([
        [keeping.checkpoint, checkpointBytes({ units: config.units, region: config.region, complete, dropped, scans })],
      ]),
    );
    this.savedAt = performance.now();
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
        this.keeping.onPoints?.(points, k);
        if (performance.now() - this.savedAt > CHECKPOINT_MS) this.save(false);
      }),
    );
  }

  /** The scan does not depend on its previews. */
  private publish(): Observable<never> {
    const { onSurface, log } = this.keeping;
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

function resumable(path: string, config: Config): Checkpoint {
  const saved = readCheckpoint(path);
  const refuse = (what: string): InputError =>
    new InputError(`${path}: the scan was made with ${what}. Put that back, or start a new run.`);
  for (const key of ['units', 'region'] as const) {
    if (!isDeepStrictEqual(saved[key], JSON.parse(JSON.stringify(config[key]))))
      throw refuse(`${key} ${JSON.stringify(saved[key])}`);
  }
  if (saved.scans.length > scannersOf(config).length)
    throw refuse(`${saved.scans.length} scanner blocks in the config`);
  return saved;
}
