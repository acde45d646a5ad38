import { LackOfFit } from '../evidence/lack-of-fit.js';
import type { Misfit } from '../evidence/misfit.js';
import { aspectOf } from '../filter/chart.js';
import type { Estimate } from '../filter/kalman-filter.js';
import { Net } from '../filter/net.js';
import { clamp } from '../linalg/vector.js';
import { ErrorBars } from '../model/bars/error-bars.js';
import type { Patch } from '../spline/patch.js';
import type { Fitted } from './fitted.js';
import { beginMisfit } from './cloud/residuals.js';

type Settings = Pick<ConstructorParameters<typeof ErrorBars>[1], 'systematic' | 'scope' | 'edge'> & {
  readonly sigma?: number;
};

/** Sums a fit's residuals place by place, on other threads if there are any. */
export function beginResiduals({ cloud, measured, estimate }: Fitted): () => Misfit {
  const { u, v } = estimate.surface;
  return beginMisfit(cloud, measured.distances, Net.uniform([clamp(u.count, 4, 256), clamp(v.count, 4, 256)]));
}

/**
 * A fit's error bars, and how its residuals divide into noise and shape that the net cannot follow.
 * @param estimate The fitted one, in the frame that the bars are wanted in.
 */
export function fitErrors<Shape extends Patch>(
  fitted: Fitted,
  estimate: Estimate<Shape>,
  { sigma, ...settings }: Settings,
  residuals = beginResiduals(fitted)(),
): { bars: ErrorBars<Shape>; scatter: number; misfit: number } {
  const { cloud, measured, noise, freedom } = fitted;
  const misfit = residuals.size(sigma);
  const scatter = sigma ?? Math.sqrt(Math.max(0, (misfit > 0 ? measured.rms : noise) ** 2 - misfit ** 2));
  const bars = new ErrorBars(estimate, {
    ...settings,
    freedom,
    lackOfFit: new LackOfFit(aspectOf(cloud)).measureScans([{ misfit: residuals, sigma }]).squares,
    extremes: [{ sigma: scatter, farthest: measured.maxDistance }],
  });
  return { bars, scatter, misfit };
}
