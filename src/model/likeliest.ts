import type { Estimate } from '../filter/kalman-filter.js';
import { OffsetSurface } from '../filter/offset-surface.js';
import { withVariance, type Filtered } from './bars/error-bars.js';
import type { Posterior } from './posterior.js';

/**
 * Touches that a trend explains say only that the rest is small. The surface is truest, and its sigmas fairest, with as
 * little local roughness as they ask for. The bound must hold with as much as they allow.
 *
 * @param lean The solution under the first of those priors, and `wary` under the second.
 */
export function likeliest(lean: Posterior, wary: Posterior): Filtered {
  const { chart, net, offsets } = lean.shape;
  const departure = new OffsetSurface(
    chart,
    net,
    offsets.map((offset, k) => offset - wary.shape.offsets[k]),
  );
  const own: Estimate = withVariance(lean, (variance) => variance);
  return { ...own, atWorst: withVariance(wary, (variance, u, v) => variance + departure.offsetAt(u, v) ** 2) };
}
