import type { Band } from '../linalg/band.js';
import { descend, type Foot } from '../spline/closest-point.js';
import { Surface } from '../spline/surface.js';
import { CellSums } from './cell-sums.js';
import { haltonOrder } from './halton-order.js';
import { KalmanFilter } from './kalman-filter.js';
import type { Net } from './net.js';
import type { NormalEquations } from './normal-equations.js';

/** A stored cloud over the rectangle from (0, 0) to (width, height), and the parameters its points have so far. */
export class PatchCloud {
  readonly count: number;
  /** u and v of each point. They start as its projection on the rectangle. */
  readonly parameters: Float64Array;

  constructor(
    readonly points: Float64Array,
    readonly width: number,
    readonly height: number,
  ) {
    this.count = points.length / 3;
    this.parameters = new Float64Array(2 * this.count);
    for (let k = 0; k < this.count; k++) {
      this.parameters[2 * k] = points[3 * k] / width;
      this.parameters[2 * k + 1] = points[3 * k + 1] / height;
    }
  }

  /** Gives each point, or each of the chosen ones, the parameters of its foot on `surface`. Returns the RMS distance. */
  project(surface: Surface, chosen?: Uint32Array): number {
    const count = chosen?.length ?? this.count;
    let squares = 0;
    const { points, parameters } = this;
    const foot: Foot = { u: 0, v: 0, distance: 0 };
    for (let n = 0; n < count; n++) {
      const k = chosen ? chosen[n] : n;
      foot.u = parameters[2 * k];
      foot.v = parameters[2 * k + 1];
      descend(surface, points[3 * k], points[3 * k + 1], points[3 * k + 2], foot);
      parameters[2 * k] = foot.u;
      parameters[2 * k + 1] = foot.v;
      squares += foot.distance * foot.distance;
    }
    return Math.sqrt(squares / count);
  }

  normalEquations(net: Net, chosen?: Uint32Array): NormalEquations {
    const { points, parameters, width, height } = this;
    const sums = new CellSums(net);
    for (let n = 0; n < (chosen?.length ?? this.count); n++) {
      const k = chosen ? chosen[n] : n;
      const u = parameters[2 * k];
      const v = parameters[2 * k + 1];
      const dx = (points[3 * k] / width - u) * width;
      const dy = (points[3 * k + 1] / height - v) * height;
      sums.add(u, v, dx, dy, points[3 * k + 2], 1);
    }
    return sums.normalEquations();
  }
}

export interface Fitting {
  readonly net: Net;
  /** The prior's information matrix, for points whose sigma is 1. */
  readonly prior: Band;
  /** For `iterative`: the most passes. */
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

function emptyFilter({ width, height }: PatchCloud, { net, prior }: Fitting): KalmanFilter {
  return new KalmanFilter(Surface.plane(net.u, net.v, [0, 0, 0], width, height), prior);
}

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
  const filter = emptyFilter(cloud, fitting);
  const order = haltonOrder(cloud.parameters, fitting.boundaryShare);
  const batch = Math.min(BATCH[1], Math.max(BATCH[0], cloud.count / 20));
  for (let done = 0; done < cloud.count;) {
    const chosen = order.subarray(done, done + Math.ceil(Math.max(batch, BATCH_GROWTH * done)));
    if (done > 0) cloud.project(filter.surface, chosen);
    filter.updateBatch(cloud.normalEquations(fitting.net, chosen), 1);
    done += chosen.length;
    fitting.onStep?.(filter.surface, done, cloud.count);
  }
  return filter;
}

export const PARAMETERIZATIONS = { dynamic: fitDynamic, static: fitStatic, iterative: fitIterative };
