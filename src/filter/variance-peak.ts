import { clamp } from '../linalg/vector.js';
import type { KnotVector } from '../spline/knot-vector.js';
import type { Patch } from '../spline/patch.js';
import type { Estimate } from './kalman-filter.js';

export type Mask = (u: number, v: number) => boolean;

export interface Peak {
  readonly u: number;
  readonly v: number;
  readonly variance: number;
}

const MIN_LATTICE_STEPS = 48;
/** The lattice can rank close peaks wrongly, so this many are followed up. */
const CONTENDERS = 4;
const HALVINGS = 5;

/** At least two steps a span, so that no peak of the variance falls between the nodes. */
export function searchLattice({ surface }: Estimate<Patch>): { us: Float64Array; vs: Float64Array } {
  const steps = (basis: KnotVector): Float64Array => {
    const places = [basis.start];
    for (let span = 0; span < basis.spans; span++) {
      const parts = Math.max(2, Math.ceil((MIN_LATTICE_STEPS * basis.width(span)) / (basis.end - basis.start) - 1e-9));
      for (let k = 1; k < parts; k++) places.push(basis.breaks[span] + (basis.width(span) * k) / parts);
      places.push(basis.breaks[span + 1]);
    }
    return Float64Array.from(places);
  };
  return { us: steps(surface.u), vs: steps(surface.v) };
}

/** Where the variance is largest within the mask, by a coarse-to-fine search. Undefined if the mask leaves nothing. */
export function variancePeak(estimate: Estimate<Patch>, mask: Mask): Peak | undefined {
  const { us, vs } = searchLattice(estimate);
  return latticePeak(estimate, mask, us, vs, estimate.varianceLattice(us, vs));
}

/** The same, from the variances on the search lattice. */
export function latticePeak(
  estimate: Estimate<Patch>,
  mask: Mask,
  us: Float64Array,
  vs: Float64Array,
  variances: Float64Array,
): Peak | undefined {
  const stride = vs.length;
  const contenders: { i: number; j: number; variance: number }[] = [];
  const beaten = (variance: number, i: number, j: number): boolean =>
    i >= 0 && i < us.length && j >= 0 && j < stride && variances[i * stride + j] > variance && mask(us[i], vs[j]);

  for (let i = 0, threshold = -1; i < us.length; i++) {
    for (let j = 0; j < stride; j++) {
      const variance = variances[i * stride + j];
      if (variance <= threshold || beaten(variance, i, j + 1) || beaten(variance, i + 1, j)) continue;
      if (beaten(variance, i, j - 1) || beaten(variance, i - 1, j) || !mask(us[i], vs[j])) continue;
      contenders.push({ i, j, variance });
      contenders.sort((a, b) => b.variance - a.variance).splice(CONTENDERS);
      if (contenders.length === CONTENDERS) threshold = contenders[CONTENDERS - 1].variance;
    }
  }

  const spacing = (values: Float64Array, k: number): number =>
    (values[Math.min(k + 1, values.length - 1)] - values[Math.max(k - 1, 0)]) / 2;
  return contenders
    .map(({ i, j, variance }) =>
      climb(estimate, mask, { u: us[i], v: vs[j], variance }, spacing(us, i), spacing(vs, j)),
    )
    .sort((a, b) => b.variance - a.variance)
    .at(0);
}

function climb(estimate: Estimate<Patch>, mask: Mask, peak: Peak, stepU: number, stepV: number): Peak {
  const { u: basisU, v: basisV } = estimate.surface;
  for (let level = 1; level <= HALVINGS; level++) {
    const centre = peak;
    for (let k = 0; k < 9; k++) {
      const u = clamp(centre.u + ((Math.floor(k / 3) - 1) * stepU) / 2 ** level, basisU.start, basisU.end);
      const v = clamp(centre.v + (((k % 3) - 1) * stepV) / 2 ** level, basisV.start, basisV.end);
      const variance = estimate.variance(u, v);
      if (variance > peak.variance && mask(u, v)) peak = { u, v, variance };
    }
  }
  return peak;
}
