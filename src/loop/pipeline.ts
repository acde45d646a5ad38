import { concatMap, concatWith, defer, EMPTY, expand, fromEvent, map, merge, NEVER, of, takeUntil, tap } from 'rxjs';
import type { Observable } from 'rxjs';
import type { Vec3 } from '../linalg/vector.js';
import { blame } from './blame.js';
import type { Decision, Digitization } from './digitization.js';
import type { ProbeStation } from './probe-station.js';
import type { Progress, StopReason } from './report.js';
import type { RunStore } from './run-store.js';
import type { ScanStation } from './scan-station.js';

export interface Stations {
  readonly scanners: ScanStation;
  readonly probe?: ProbeStation;
  readonly store: RunStore;
}

export interface Controls {
  /** Stops the machine and ends the run. */
  readonly signal?: AbortSignal;
  /** Ends the scan, and lets the probe take over. */
  readonly endScan?: AbortSignal;
  /** Awaited before each touch, while the machine stands clear of the part. It gets the point that will be aimed at. */
  readonly beforeTouch?: (point: Vec3) => Promise<void> | void;
}

export type Step = Progress & { readonly stop?: StopReason };

/**
 * The loop: points$ → update → estimate → plan → command → probe → reading → update → ...
 * A command is made only from the reading before it, so just one is ever in flight. The last step says why it stopped.
 */
export function loop(
  run: Digitization,
  { scanners, probe, store }: Stations,
  { signal, endScan, beforeTouch }: Controls,
): Observable<Step> {
  const { intake } = scanners;
  const counts = (): Omit<Progress, 'phase'> => ({
    points: intake.points,
    dropped: scanners.dropped,
    touches: run.touches,
  });
  const handOver = (complete: boolean): void => {
    try {
      scanners.save(complete);
    } finally {
      run.useScans(intake.state());
    }
  };

  const scanning$ = scanners.scan().pipe(
    takeUntil(merge(aborted(signal), aborted(endScan))),
    map((): Step => ({ phase: 'scanning', ...counts() })),
    tap({ complete: () => handOver(!signal?.aborted), error: () => handOver(false) }),
  );

  const confirmed = async (decision: Decision): Promise<Decision> => {
    if (!('stop' in decision) || decision.stop !== 'tolerance') return decision;
    await probe?.confirmFrame(run);
    return !probe && store.frameInDoubt ? { ...decision, stop: 'refitted' } : decision;
  };
  const decide = (): Observable<Decision> =>
    defer(() => (signal?.aborted ? EMPTY : confirmed(run.decide()))).pipe(blame('probe'));
  const obey = (decision: Decision): Observable<Decision> =>
    'stop' in decision || !probe
      ? EMPTY
      : defer(async () => beforeTouch?.(run.expectation(decision.target).point)).pipe(
          takeUntil(aborted(signal)),
          concatMap(() => probe.touch(run, decision.target)),
          blame('probe'),
          concatMap(decide),
        );

  const probing$ = decide().pipe(
    expand(obey),
    map((decision): Step => ({ phase: 'probing', stop: probe ? undefined : 'refitted', ...counts(), ...decision })),
  );

  return scanning$.pipe(concatWith(probing$));
}

function aborted(signal?: AbortSignal): Observable<unknown> {
  return defer(() => (!signal ? NEVER : signal.aborted ? of(true) : fromEvent(signal, 'abort')));
}
