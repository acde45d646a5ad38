import type { Scan } from '../../evidence/scan-evidence.js';
import type { TouchEvidence } from '../../evidence/touch-evidence.js';
import type { Net } from '../../filter/net.js';
import type { OffsetSurface } from '../../filter/offset-surface.js';

/**
 * A few dense unknowns θ beside the net, for an error that many observations share. An observation at (u, v) then reads
 *
 *     offset = surface(u, v) + row · θ + noise,
 *
 * along the chart's normal. θ has a normal prior with a mean of zero. An observation with no row is not affected.
 */
export interface Term {
  /** One name for each unknown, by which its value is looked up. No other term may use it. */
  readonly unknowns: readonly string[];
  /** Each prior gives a standard deviation for each unknown. Of several, the marginal likelihood picks one. */
  readonly priors: readonly (readonly number[])[];
  touchRow?(touch: TouchEvidence): readonly number[] | undefined;
  /** The rows of all of one scanner's points. For each unknown, its entry as a spline on the net: see `Net.state`. */
  scanRows?(scanner: number): readonly (Float64Array | undefined)[];
}

/** What a term is made from. It is made again whenever the filter is, so its rows may be linearized about `shape`. */
export interface TermContext {
  readonly net: Net;
  /** The best surface so far, which may be on an earlier net. */
  readonly shape: OffsetSurface;
  readonly scans: readonly Scan[];
  readonly touches: readonly TouchEvidence[];
}

export type TermMaker = (context: TermContext) => Term;

/** The estimates of all terms' unknowns, by name. */
export type TermValues = ReadonlyMap<string, { readonly value: number; readonly sigma: number }>;
