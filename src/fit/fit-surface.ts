import { boundOf } from '../estimate/bound.js';
import { WidenedEstimate } from '../estimate/error-bars.js';
import type { Estimate } from '../estimate/kalman-filter.js';
import { Misfit } from '../estimate/misfit.js';
import type { Net, NetSize } from '../estimate/net.js';
import { PARAMETERIZATIONS, PatchCloud } from '../estimate/parameterize.js';
import { InputError } from '../input-error.js';
import { dot, pointAt, subtract } from '../linalg/vector.js';
import { closestPoint, descend, type Foot } from '../spline/closest-point.js';
import { Surface } from '../spline/surface.js';
import { BasePlane, type Axis } from './base-plane.js';
import { chooseModel } from './choose-model.js';

export type FitMethod = keyof typeof PARAMETERIZATIONS;
export const FIT_METHODS = Object.keys(PARAMETERIZATIONS) as FitMethod[];

export interface FitOptions {
  /** Control points along u and v. The default is chosen from the data. */
  readonly net?: NetSize;
  /** The default is `dynamic`. */
  readonly method?: FitMethod;
  /** The axis that the base plane is normal to. The default is the cloud's principal plane. */
  readonly up?: Axis;
  /** One standard deviation of a point. The default is estimated from the residuals. */
  readonly sigma?: number;
  /** Called with the share of the work that is done. */
  readonly onProgress?: (share: number) => void;
}

export interface FitReport {
  readonly stopReason: 'fitted';
  readonly method: FitMethod;
  readonly touches: number;
  readonly points: number;
  readonly rejected: number;
  readonly dropped: number;
  readonly net: NetSize;
  /** Of the distances from all points to the surface. */
  readonly rms: number;
  readonly maxDistance: number;
  /** With a chance of 95%, the error is within this all over the patch, its unmeasured parts included. */
  readonly bound95: number;
  readonly maxSigma: number;
  /** The noise of a point, as given or as estimated. */
  readonly sigma: number;
  /** The RMS of the shape that the net cannot follow. It is part of every error bar. */
  readonly misfit: number;
}

export interface Fit {
  readonly estimate: Estimate;
  readonly report: FitReport;
}

/** As many as the smallest bicubic net has control points. */
const MIN_POINTS = 16;
const MAX_PASSES = 10;
/** The value in Huang and Qian's fourth example. */
export const BOUNDARY_SHARE = 0.04;

/** Fits one surface to x, y, z triples, in their own frame and units. */
export function fitSurface(points: Float64Array, options: FitOptions = {}): Fit {
  const { method = 'dynamic', onProgress } = options;
  check(points, method, options.sigma);
  const plane = BasePlane.under(points, options.up);
  const cloud = new PatchCloud(plane.toLocal(points), plane.width, plane.height);
  const { prior, smoothness, noise } = chooseModel(cloud, options.net);
  const { net } = prior;
  const information = prior.information(smoothness, Infinity);
  const filter = PARAMETERIZATIONS[method](cloud, {
    net,
    prior: information,
    passes: MAX_PASSES,
    boundaryShare: BOUNDARY_SHARE,
    onStep: (_, done, total) => onProgress?.(done / total),
  });

  const { residuals, maxDistance } = measure(cloud, filter.surface, net);
  const misfit = residuals.size(options.sigma);
  // The filter ran on points of unit weight, so its variances are in multiples of the noise's.
  const { square } = residuals.places(cloud.width / cloud.height, options.sigma);
  const factor = square.map(() => Math.max(noise, options.sigma ?? 0) ** 2);
  const bars = new WidenedEstimate(filter, { factor, floor: square.map((local) => Math.max(local, misfit ** 2)) });
  const freedom = net.size - filter.covarianceBand.productDiagonal(information).reduce((sum, share) => sum + share);
  const estimate: Estimate = {
    surface: new Surface(net.u, net.v, plane.toWorld(filter.surface.controls)),
    variance: (u, v) => bars.variance(u, v),
    varianceLattice: (us, vs) => bars.varianceLattice(us, vs),
  };
  const report: FitReport = {
    stopReason: 'fitted',
    method,
    touches: 0,
    points: cloud.count,
    rejected: 0,
    dropped: 0,
    net: [net.u.count, net.v.count],
    rms: residuals.rms,
    maxDistance,
    ...boundOf(estimate, freedom),
    sigma: options.sigma ?? Math.sqrt(Math.max(0, (misfit > 0 ? residuals.rms : noise) ** 2 - misfit ** 2)),
    misfit,
  };
  return { estimate, report };
}

function check(points: Float64Array, method: string, sigma?: number): void {
  if (points.length % 3 !== 0)
    throw new InputError(`Points are x, y, z triples, but there are ${points.length} numbers.`);
  if (points.length < 3 * MIN_POINTS) {
    throw new InputError(`Too few points: a surface needs at least ${MIN_POINTS}, and there are ${points.length / 3}.`);
  }
  const bad = points.findIndex((value) => !(Math.abs(value) < 1e30));
  if (bad >= 0) throw new InputError(`Point ${Math.floor(bad / 3) + 1} has the coordinate ${points[bad]}.`);
  if (!Object.hasOwn(PARAMETERIZATIONS, method)) {
    throw new InputError(`There is no method "${method}". Choose from ${FIT_METHODS.join(', ')}.`);
  }
  if (sigma !== undefined && !(sigma > 0 && sigma < Infinity)) {
    throw new InputError(`sigma must be a number above 0, not ${sigma}.`);
  }
}

/** The distance from each point to the surface. A point far from its own foot may be nearer to another fold. */
function measure(cloud: PatchCloud, surface: Surface, net: Net): { residuals: Misfit; maxDistance: number } {
  const residuals = new Misfit(net);
  const far = Math.min(cloud.width / net.u.spans, cloud.height / net.v.spans) / 4;
  let maxDistance = 0;
  for (let k = 0; k < cloud.count; k++) {
    const point = pointAt(cloud.points, k);
    let foot: Foot = { u: cloud.parameters[2 * k], v: cloud.parameters[2 * k + 1], distance: 0 };
    if (descend(surface, point[0], point[1], point[2], foot).distance > far) {
      const other = closestPoint(surface, point);
      if (other.distance < foot.distance) foot = other;
    }
    const above = dot(subtract(point, surface.point(foot.u, foot.v)), surface.normal(foot.u, foot.v)) >= 0;
    residuals.add(foot.u, foot.v, above ? foot.distance : -foot.distance);
    maxDistance = Math.max(maxDistance, foot.distance);
  }
  return { residuals, maxDistance };
}
