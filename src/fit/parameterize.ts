import type { Band } from '../linalg/banded/band.js';
import type { Surface } from '../spline/surface.js';
import { haltonOrder } from './halton-order.js';
import { KalmanFilter } from '../filter/kalman-filter.js';
import type { Net } from '../filter/net.js';
import type { PatchCloud } from './cloud/patch-cloud.js';

export interface Fitting {
  readonly net: Net;
  /** The prior's information matrix, for points whose sigma is 1. */
  readonly prior: Band;
  /** The most passes over the cloud. `dynamic` makes two at most. */
  readonly passes: number;
  /** For `dynamic`: the share t of the Halton sequence that lies on the boundary. */
  readonly boundaryShare: number;
  /** Called after each solve, with the number of point parameterizations so far and the most there will be. */
  readonly onStep?: (surface: Surface, done: number, total: number) => void;
}

/** `iterative` stops when a pass lowers the RMS distance by less than this share. */
const CONVERGED = 0.005;
/** `dynamic` takes r points between solves: a twentieth of the cloud, within these limits. */
const BATCH = [64, 2000] as const;
/** Once the surface has settled, batches grow to this share of the points already in. */
const BATCH_GROWTH = 0.1;
/** After this many points for each control point it has settled for good, and all the rest are one batch. */
const [SETTLED_AFTER, FEWEST] = [60, 200_000];

const emptyFilter = (cloud: PatchCloud, { net, prior }: Fitting): KalmanFilter => KalmanFilter.over(cloud, net, prior);

/** Keeps the parameters that the points have, and solves once. */
function fitStatic(cloud: PatchCloud, fitting: Fitting): KalmanFilter {
  return emptyFilter(cloud, fitting).updateBatch(cloud.normalEquations(fitting.net), 1);
}

/** Figure 2a of Huang and Qian: project the whole cloud on the last surface, fit again, and repeat. */
function fitIterative(cloud: PatchCloud, fitting: Fitting): KalmanFilter {
  for (let pass = 1, lastRms = Infinity; ; pass++) {
    const filter = fitStatic(cloud, fitting);
    fitting.onStep?.(filter.surface, pass * cloud.count, fitting.passes * cloud.count);
    if (pass >= fitting.passes) return filter;
    const rms = cloud.project(filter.surface);
    if (rms > (1 - CONVERGED) * lastRms) return filter;
    lastRms = rms;
  }
}

/** Figure 2b: take the cloud in Halton order, and parameterize each batch once, on the surface as it then stands. */
function fitDynamic(cloud: PatchCloud, fitting: Fitting): KalmanFilter {
  const enough = Math.max(FEWEST, SETTLED_AFTER * fitting.net.size);
  if (cloud.count > 2 * enough) {
    cloud.project(fitDynamic(cloud.sample(enough), { ...fitting, passes: 1 }).surface);
    return fitStatic(cloud, fitting);
  }
  const filter = emptyFilter(cloud, fitting);
  const order = haltonOrder(cloud.parameters, fitting.boundaryShare);
  const batch = Math.min(BATCH[1], Math.max(BATCH[0], cloud.count / 20));
  for (let done = 0; done < cloud.count;) {
    const chosen = order.subarray(done, done + Math.ceil(Math.max(batch, BATCH_GROWTH * done)));
    if (done > 0) cloud.project(filter.surface, { chosen });
    filter.updateBatch(cloud.normalEquations(fitting.net, chosen), 1);
    done += chosen.length;
    fitting.onStep?.(filter.surface, done, cloud.count);
  }
  if (fitting.passes === 1) return filter;
  // The first batches were parameterized on a rough surface.
  cloud.project(filter.surface);
  return fitStatic(cloud, fitting);
}

export const PARAMETERIZATIONS = { dynamic: fitDynamic, static: fitStatic, iterative: fitIterative };
