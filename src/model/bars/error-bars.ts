import type { Place } from '../../filter/chart.js';
import type { Field } from '../../filter/field.js';
import type { Estimate } from '../../filter/kalman-filter.js';
import { CALIBRATION, LACK_OF_FIT } from '../../filter/tuning.js';
import type { Mask } from '../../filter/variance-peak.js';
import type { Patch } from '../../spline/patch.js';
import type { Surface } from '../../spline/surface.js';
import { boundOf, type Bound } from './bound.js';

/** Factors on the filter's variance, place by place. */
export interface Inflation {
  readonly usual: Field;
  /** For the bound on the worst place. */
  readonly forBound: Field;
  /** The variance of one touch. With 0, the factors apply to all of a variance. See `inflated`. */
  readonly noise: number;
  /** The variance of a fine texture that the touches' noise could hide. */
  readonly texture: number;
}

/** A filter's result. */
export interface Filtered<Shape extends Patch = Surface> extends Estimate<Shape> {
  /** Its variances under the least favourable prior that the evidence allows, if that is another. The bound uses these. */
  readonly atWorst?: Estimate<Shape>;
}

/** What the filter's variance leaves out. */
export interface ErrorSources {
  /** The number of the surface's parameters that the data pin down. */
  readonly freedom: number;
  /** The square of the shape that the net cannot follow. */
  readonly lackOfFit: Field;
  /** One standard deviation of an error that neighbouring points share, and that may vary over the face. */
  readonly systematic?: number;
  /** The same for one that is the same all over it. */
  readonly common?: number;
  /** For each scan or cloud that nothing else can overrule: its noise, and how far off its farthest kept point lies. */
  readonly extremes?: readonly { readonly sigma: number; readonly farthest: number }[];
  readonly inflation?: Inflation;
  /** The squared cosine between the surface's normal and the chart's, if the filter's variance is that of an offset. */
  readonly projection?: Field;
  /** Where the bound has to hold. The default is everywhere. */
  readonly scope?: Mask;
  /** Places along the outline of that, if it has one. */
  readonly edge?: readonly Place[];
}

/** The part of a variance that the prior accounts for. The rest comes from the noise of the touches, which is known. */
export const ofShape = (variance: number, noise: number): number =>
  variance - CALIBRATION.noiseShare * Math.min(variance, noise);

export const inflated = (variance: number, factor: number, noise: number): number =>
  variance + (factor - 1) * ofShape(variance, noise);

/** The error bars and the bound of a run's face or of a fit: projection × inflated variance + lack of fit + systematic². */
export class ErrorBars<Shape extends Patch = Surface> {
  readonly estimate: Estimate<Shape>;
  private found?: Bound;

  constructor(
    private readonly filtered: Filtered<Shape>,
    private readonly sources: ErrorSources,
  ) {
    this.estimate = this.widened(filtered, sources.inflation?.usual, sources.common);
  }

  get bound(): Bound {
    if (this.found) return this.found;
    const { inflation, freedom, scope, edge, common, extremes = [] } = this.sources;
    const atWorst = this.widened(this.filtered.atWorst ?? this.filtered, inflation?.forBound);
    const { bound95, maxSigma } = boundOf(atWorst, freedom, scope, edge, common);
    // No bound is less than what a point shows outright.
    const shown = extremes.map(({ sigma, farthest }) => farthest - LACK_OF_FIT.noiseReach * sigma);
    return (this.found = { bound95: Math.max(bound95, ...shown), maxSigma });
  }

  /** The factor that the bound puts on the filter's variance. */
  boundFactor(u: number, v: number): number {
    return this.sources.inflation?.forBound.at(u, v) ?? 1;
  }

  private widened(inner: Estimate<Shape>, factors?: Field, common = 0): Estimate<Shape> {
    const { lackOfFit, projection, inflation, systematic = 0 } = this.sources;
    const [shared, noise] = [systematic ** 2 + common ** 2 + (inflation?.texture ?? 0), inflation?.noise ?? 0];
    return withVariance(
      inner,
      (variance, u, v) =>
        (projection?.at(u, v) ?? 1) * inflated(variance, factors?.at(u, v) ?? 1, noise) + lackOfFit.at(u, v) + shared,
    );
  }
}

/** The same surface, with each variance changed. */
export const withVariance = <Shape extends Patch>(
  inner: Estimate<Shape>,
  change: (variance: number, u: number, v: number) => number,
): Estimate<Shape> => ({
  surface: inner.surface,
  variance: (u, v) => change(inner.variance(u, v), u, v),
  varianceLattice(us, vs) {
    const variances = inner.varianceLattice(us, vs);
    for (let i = 0, node = 0; i < us.length; i++) {
      for (let j = 0; j < vs.length; j++, node++) variances[node] = change(variances[node], us[i], vs[j]);
    }
    return variances;
  },
});

/** A surface with its variance kept on a coarse lattice. */
export const fieldEstimate = <Shape extends Patch>(surface: Shape, variances: Field): Estimate<Shape> => ({
  surface,
  variance: (u, v) => variances.at(u, v),
  varianceLattice: (us, vs) =>
    new Float64Array(us.length * vs.length).map((_, k) =>
      variances.at(us[Math.floor(k / vs.length)], vs[k % vs.length]),
    ),
});

/** Even steps in u and in v: twice as fine as the net, and at least 101 a side. */
export const sampleLattice = ({ u, v }: Patch): Float64Array[] =>
  [u, v].map((basis) => {
    const steps = Math.max(100, 2 * basis.spans);
    return Float64Array.from({ length: steps + 1 }, (_, i) => basis.at(i / steps));
  });

/** x, y, z and sigma on that lattice. */
export function sampleEstimate(estimate: Estimate<Patch>): Float64Array {
  const { surface } = estimate;
  const [us, vs] = sampleLattice(surface);
  const variances = estimate.varianceLattice(us, vs);
  const samples = new Float64Array(4 * variances.length);
  variances.forEach((variance, k) => {
    samples.set(surface.point(us[Math.floor(k / vs.length)], vs[k % vs.length]), 4 * k);
    samples[4 * k + 3] = Math.sqrt(variance);
  });
  return samples;
}
