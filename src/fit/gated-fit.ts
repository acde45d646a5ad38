import { withVariance } from '../model/bars/error-bars.js';
import type { Estimate } from '../filter/kalman-filter.js';
import type { NetSize } from '../filter/net.js';
import type { PatchCloud } from './cloud/patch-cloud.js';
import { findStrays, strayThreshold } from '../evidence/strays.js';
import type { Fitted } from './fitted.js';
import { kalmanFit, type Parameterization } from './kalman-fit.js';
import { measure, measureHeights, type Measured } from './cloud/residuals.js';

export interface Gating {
  readonly net?: NetSize;
  readonly sigma?: number;
  readonly keepOutliers?: boolean;
  readonly onProgress?: (share: number) => void;
}

/** As many as the smallest bicubic net has control points. */
export const MIN_POINTS = 16;
/** The fit is made again without its strays if they hold this share of the squared distances, and at most this often. */
const [TELLING_STRAYS, MAX_REFITS] = [0.3, 2];

/** The filter's fit to a cloud without its strays. */
export function gatedFit(
  whole: PatchCloud,
  method: Parameterization,
  gating: Gating,
): Fitted & { readonly estimate: Estimate } {
  const { sigma = 0, keepOutliers } = gating;
  const rejected: PatchCloud[] = [];
  for (let cloud = whole; ;) {
    const { filter, noise, prior, parameterization } = kalmanFit(cloud, method, gating.net, gating.onProgress);
    const measured =
      parameterization === 'static'
        ? measureHeights(cloud, filter.surface, () => filter.covarianceBand)
        : measure(cloud, filter.surface);
    const strays = keepOutliers || rejected.length === MAX_REFITS ? undefined : tellingStrays(cloud, measured, sigma);
    if (strays) {
      const [rest, marked] = cloud.split(strays);
      rejected.push(marked);
      cloud = rest;
      continue;
    }
    const estimate = withVariance(filter, (variance) => variance * Math.max(noise, sigma) ** 2);
    const freedom = filter.net.size - filter.covarianceBand.productDiagonal(prior).reduce((sum, share) => sum + share);
    return { estimate, cloud, measured, rejected, noise, freedom, parameterization };
  }
}

/** The strays, if there are enough of them to bend the surface or to widen its error bars. */
function tellingStrays(
  cloud: PatchCloud,
  { distances, rms, maxDistance }: Measured,
  sigma = 0,
): Uint8Array | undefined {
  const telling = TELLING_STRAYS * rms * rms * distances.length;
  const gate = Math.max(strayThreshold({ distances }, sigma), 1e-7 * cloud.width);
  if (maxDistance <= gate || !(squaresBeyond(distances, gate) > telling)) return undefined;
  const residuals = { places: cloud.parameters, distances, counts: cloud.weights };
  const strays = findStrays(residuals, sigma, cloud.width / cloud.height);
  const left = strays.reduce((sum, stray) => sum - stray, cloud.count);
  const squares = strays.reduce((sum, stray, k) => sum + stray * distances[k] ** 2, 0);
  return left >= MIN_POINTS && squares > telling ? strays : undefined;
}

function squaresBeyond(distances: Float32Array, gate: number): number {
  let squares = 0;
  for (let k = 0; k < distances.length; k++) if (Math.abs(distances[k]) > gate) squares += distances[k] * distances[k];
  return squares;
}
