import type { Trace } from '../../evidence/trace.js';
import type { LeftOut } from '../../model/division.js';
import type { Outline } from '../../spline/trim/outline.js';
import { significant } from '../significant.js';
import { rowsJson } from './surface-json.js';

export const FORMAT = 'surfloop-trace';
export const VERSION = 1;

export interface SavedTrace extends Trace {
  /** A run's config, or a fit's options. */
  readonly settings: Readonly<Record<string, unknown>>;
  readonly leftOut?: readonly LeftOut[];
  /** The outline that the config gave, in x and y. */
  readonly givenOutline?: Outline;
}

export function traceJson({ settings, marks, history, specks, leftOut, givenOutline }: SavedTrace): string {
  const short = (numbers: readonly number[]): number[] =>
    numbers.map((value, at) => significant(value, at % 4 === 3 ? 3 : 10));
  const head = {
    format: FORMAT,
    version: VERSION,
    settings,
    history,
    specks: { kept: short(specks.kept), rejected: short(specks.rejected) },
  };
  return rowsJson(head, { marks, leftOut, givenOutline });
}
