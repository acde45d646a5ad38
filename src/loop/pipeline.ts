import {
  catchError,
  concatMap,
  concatWith,
  defer,
  EMPTY,
  expand,
  fromEvent,
  map,
  merge,
  NEVER,
  of,
  takeUntil,
  tap,
} from 'rxjs';
import type { Observable } from 'rxjs';
import { DeviceError, type Scanner } from '../../drivers/device.js';
import type { Decision, Digitization } from './digitization.js';
import type { Progress, StopReason } from './report.js';
import type { ScanIntake } from './scan-intake.js';
import type { ProbeStation } from './probe-station.js';

export interface Devices {
  readonly scanner?: Scanner;
  readonly intake: ScanIntake;
  readonly station?: ProbeStation;
}

export interface Controls {
  /** Stops the machine and ends the run. */
  readonly signal?: AbortSignal;
  /** Ends the scan, and lets the probe take over. */
  readonly endScan?: AbortSignal;
}

export type Step = Progress & { readonly stop?: StopReason };

/**
 * The loop: points$ → update → estimate → plan → command → probe → reading → update → ...
 * A command is made only from the reading before it, so just one is ever in flight. The last step says why it stopped.
 */
export function loop(
  run: Digitization,
  { scanner, intake, station }: Devices,
  { signal, endScan }: Controls,
): Observable<Step> {
  const counts = (): Pick<Progress, 'points' | 'touches'> => ({ points: intake.points, touches: run.touches });

  const scanning$ = (scanner?.points$ ?? EMPTY).pipe(
    takeUntil(merge(aborted(signal), aborted(endScan))),
    blame('scanner'),
    tap((points) => intake.add(points, 0)),
    map((): Step => ({ phase: 'scanning', ...counts() })),
    tap({ complete: () => run.useScans(intake.state()), error: () => run.useScans(intake.state()) }),
  );

  const decide = (): Observable<Decision> => defer(() => (signal?.aborted ? EMPTY : of(run.decide())));
  const obey = (decision: Decision): Observable<Decision> =>
    'stop' in decision || !station
      ? EMPTY
      : defer(() => station.touch(run, decision.target)).pipe(blame('probe'), concatMap(decide));

  const probing$ = decide().pipe(
    expand(obey),
    map((decision): Step => ({ phase: 'probing', ...counts(), ...decision })),
  );

  return scanning$.pipe(concatWith(probing$));
}

function aborted(signal?: AbortSignal): Observable<unknown> {
  return defer(() => (!signal ? NEVER : signal.aborted ? of(true) : fromEvent(signal, 'abort')));
}

/** Says in a device's errors which device it was. */
export function blame<T>(device: string): (source: Observable<T>) => Observable<T> {
  return catchError((error: unknown) => {
    throw error instanceof DeviceError ? new DeviceError(`${device}: ${error.message}`, { cause: error }) : error;
  });
}
