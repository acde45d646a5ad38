import type { Trace } from '../../evidence/trace.js';
import { rowsJson } from './surface-json.js';

export const FORMAT = 'surfloop-trace';
export const VERSION = 1;

export interface SavedTrace extends Trace {
  /** A run's config, or a fit's options. */
  readonly settings: Readonly<Record<string, unknown>>;
}

export function traceJson({ settings, marks, history, specks }: SavedTrace): string {
  const short = (numbers: readonly number[]): number[] =>
    numbers.map((value, at) => Number(value.toPrecision(at % 4 === 3 ? 3 : 10)));
  const head = {
    format: FORMAT,
    version: VERSION,
    settings,
    history,
    specks: { kept: short(specks.kept), rejected: short(specks.rejected) },
  };
  return rowsJson(head, { marks });
}
