import { sampleLattice } from '../../model/bars/error-bars.js';
import type { Role } from '../../model/division.js';
import type { Estimate } from '../../filter/kalman-filter.js';
import type { Outline } from '../../spline/trim/outline.js';
import type { Patch } from '../../spline/patch.js';
import { significant } from '../significant.js';
import type { Units } from '../units.js';

export const FORMAT = 'surfloop-surface';
export const VERSION = 1;

export interface SavedSurface {
  readonly surface: Patch;
  readonly units: Units;
  /** The part that was measured, if that is not the whole. */
  readonly outline?: Outline;
  /** `sigma[i][j]` is the standard deviation on an even lattice of the parameters, with i along u. */
  readonly sigma?: readonly (readonly number[])[];
  /** Missing means `part`. */
  readonly role?: Role;
  /** Its control points lie in one plane, and CAD files get that plane. */
  readonly isPlane?: boolean;
}

export function sigmaLattice(estimate: Estimate<Patch>): number[][] {
  const [us, vs] = sampleLattice(estimate.surface);
  const variances = estimate.varianceLattice(us, vs);
  return Array.from(us, (_, i) => Array.from(vs, (_, j) => significant(Math.sqrt(variances[i * vs.length + j]), 3)));
}

/** Between the lattice's nodes, for shares of the parameters from 0 to 1. */
export function sigmaAt(sigma: readonly (readonly number[])[], s: number, t: number): number {
  const blend = <T>(list: readonly T[], share: number, of: (item: T) => number): number => {
    const place = share * (list.length - 1);
    const k = Math.max(0, Math.min(list.length - 2, Math.floor(place)));
    return (k + 1 - place) * of(list[k]) + (place - k) * of(list[k + 1]);
  };
  return blend(sigma, s, (row) => blend(row, t, (value) => value));
}

/** JSON with each row of a table on a line of its own. */
export function rowsJson(head: object, tables: Record<string, readonly unknown[] | undefined>): string {
  const fields = Object.entries(head).flatMap(([key, value]) =>
    value === undefined ? [] : `"${key}": ${JSON.stringify(value)}`,
  );
  for (const [key, rows] of Object.entries(tables)) {
    if (rows) fields.push(`"${key}": [${rows.map((row) => `\n    ${JSON.stringify(row)}`).join(',')}\n  ]`);
  }
  return `{\n  ${fields.join(',\n  ')}\n}\n`;
}

export function surfaceJson({ surface, units, outline, sigma, role, isPlane }: SavedSurface): string {
  const { u, v, knotsU, knotsV, controlPoints, weights } = surface;
  const head = {
    format: FORMAT,
    version: VERSION,
    units,
    role,
    isPlane,
    degreeU: u.degree,
    degreeV: v.degree,
    knotsU,
    knotsV,
  };
  return rowsJson(head, { controlPoints, weights: weights && surface.rows((k) => weights[k]), outline, sigma });
}
