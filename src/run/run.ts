import { lastValueFrom, type Observable } from 'rxjs';
import type { ConfigInput } from '../config/config.js';
import type { Estimate } from '../filter/kalman-filter.js';
import type { LiveEvidence } from '../loop/outlets.js';
import type { Progress } from '../loop/report.js';
import type { ProgramConfigInput } from './load-region.js';
import { loop, type LoopOptions, type RunResult } from './loop.js';

/** Each callback gets what the loop's stream of that kind emits. One that throws ends the run as failed. */
export interface RunOptions extends LoopOptions {
  readonly onProgress?: (progress: Progress) => void;
  readonly onSurface?: (estimate: Estimate) => void;
  readonly onEvidence?: (evidence: LiveEvidence) => void;
}

/**
 * Digitizes a part. It rejects only if the config or the journal cannot be used.
 * Once a run has started it resolves with whatever was measured, and `report.stopReason` says why it ended.
 */
export async function run(input: ConfigInput | ProgramConfigInput, options: RunOptions = {}): Promise<RunResult> {
  const thrown = new AbortController();
  const signal = options.signal ? AbortSignal.any([options.signal, thrown.signal]) : thrown.signal;
  const { progress$, estimate$, evidence$, result$ } = loop(input, { ...options, signal });
  const watch = <T>(stream$: Observable<T>, callback?: (value: T) => void): void => {
    if (!callback) return;
    stream$.subscribe((value) => {
      try {
        callback(value);
      } catch (error) {
        thrown.abort(error instanceof Error ? error : new Error(String(error)));
      }
    });
  };
  watch(progress$, options.onProgress);
  watch(estimate$, options.onSurface);
  watch(evidence$, options.onEvidence);
  const result = await lastValueFrom(result$);
  const error = thrown.signal.reason as Error | undefined;
  return error
    ? { ...result, error, report: { ...result.report, stopReason: 'failed', error: error.message } }
    : result;
}
