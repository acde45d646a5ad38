import { EMPTY, pipe, throwError, throwIfEmpty, timeout, type MonoTypeOperatorFunction } from 'rxjs';
import type { Batch, DeviceError, DeviceLog } from './device.js';

export interface Patience {
  /** Seconds to wait for the first point. */
  readonly timeout: number;
  /** Seconds without a point that end the scan. */
  readonly idle: number;
}

/** Ends a scan that falls silent, and fails one that never starts. */
export function endOnSilence(
  options: Patience,
  log: DeviceLog,
  noPoints: (when: string) => DeviceError,
): MonoTypeOperatorFunction<Batch> {
  return pipe(
    timeout({
      first: 1000 * options.timeout,
      each: 1000 * options.idle,
      with: ({ seen }) => {
        if (seen === 0) return throwError(() => noPoints(`in ${options.timeout} s`));
        log.info(`scanner: silent for ${options.idle} s, which ends the scan.`);
        return EMPTY;
      },
    }),
    throwIfEmpty(() => noPoints('before it closed')),
  );
}
