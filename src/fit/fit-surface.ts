import { boundOf } from '../estimate/bound.js';
import { WidenedEstimate } from '../estimate/error-bars.js';
import type { Estimate } from '../estimate/kalman-filter.js';
import type { NetSize } from '../estimate/net.js';
import { PARAMETERIZATIONS } from '../estimate/parameterize.js';
import { PatchCloud } from '../estimate/patch-cloud.js';
import { findStrays, STRAY_GATE, typicalSize } from '../estimate/strays.js';
import { KEPT_SPECKS, REJECTED_SPECKS, thinned, type Trace } from '../estimate/trace.js';
import { InputError } from '../input-error.js';
import type { Outline } from '../spline/outline.js';
import { Surface } from '../spline/surface.js';
import { BasePlane, type Axis } from './base-plane.js';
import { kalmanFit, type Parameterization } from './kalman-fit.js';
import { measure, misfitOf, outlineOf, type Measured } from './residuals.js';
import { sheetWarnings } from './sheets.js';

export type FitMethod = Parameterization;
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
  /** Keeps the points that lie far off while their neighbours lie on the surface. */
  readonly keepOutliers?: boolean;
  /** How many measured points each one stands for. */
  readonly weights?: Float64Array;
  /** Lets the fit work in the points' own memory, which it leaves changed. */
  readonly inPlace?: boolean;
  /** Called with the share of the work that is done. */
  readonly onProgress?: (share: number) => void;
}

export interface FitReport {
  readonly stopReason: 'fitted';
  readonly method: FitMethod;
  /** The method that stood in, if the one asked for came out worse than `static`, or would have crumpled. */
  readonly fallback?: FitMethod;
  readonly touches: number;
  readonly points: number;
  /** Strays that were left out of the fit. */
  readonly rejected: number;
  readonly dropped: number;
  readonly net: NetSize;
  /** Of the distances from all points to the surface, the rejected ones included. */
  readonly rms: number;
  readonly maxDistance: number;
  /** With a chance of 95%, the error is within this all over the patch, its unmeasured parts included. */
  readonly bound95: number;
  readonly maxSigma: number;
  /** The noise of a point, as given or as estimated. */
  readonly sigma: number;
  /** The RMS of the shape that the net cannot follow. It is part of every error bar. */
  readonly misfit: number;
  /** Why one surface may not stand for this cloud. */
  readonly warnings: readonly string[];
}

export interface Fit {
  readonly estimate: Estimate;
  readonly report: FitReport;
  /** The part of the surface that has points over it, if that is not the whole. */
  readonly outline?: Outline;
  readonly trace: Trace & { readonly settings: Record<string, unknown> };
}

/** As many as the smallest bicubic net has control points. */
const MIN_POINTS = 16;
/** The fit is made again without its strays if they hold this share of the squared distances, and at most this often. */
const [TELLING_STRAYS, MAX_REFITS] = [0.3, 2];

/** Fits one surface to x, y, z triples, in their own frame and units. */
export function fitSurface(points: Float64Array, options: FitOptions = {}): Fit {
  const { method = 'dynamic', sigma } = options;
  check(points, method, sigma);
  const plane = BasePlane.under(points, options.up);
  const local = plane.toLocal(points, options.inPlace ? points : undefined);
  const whole = new PatchCloud(local, plane.width, plane.height, options.weights);
  let cloud = whole;
  const rejected: PatchCloud[] = [];
  let fit = kalmanFit(cloud, method, options.net, options.onProgress);
  let kept = measure(cloud, fit.filter.surface);
  for (
    let strays;
    !options.keepOutliers && rejected.length < MAX_REFITS && (strays = tellingStrays(cloud, kept, sigma));
  ) {
    const [rest, marked] = cloud.split(strays);
    rejected.push(marked);
    fit = kalmanFit((cloud = rest), method, options.net, options.onProgress);
    kept = measure(cloud, fit.filter.surface);
  }

  const { filter, noise, prior } = fit;
  const { net } = filter;
  const residuals = misfitOf(cloud, kept.distances, net);
  const misfit = residuals.size(sigma);
  const { square } = residuals.places(cloud.width / cloud.height, sigma);
  const factor = square.map(() => Math.max(noise, sigma ?? 0) ** 2);
  const bars = new WidenedEstimate(filter, { factor, floor: square.map((here) => Math.max(here, misfit ** 2)) });
  const freedom = net.size - filter.covarianceBand.productDiagonal(prior).reduce((sum, share) => sum + share);
  const estimate: Estimate = {
    surface: new Surface(net.u, net.v, plane.toWorld(filter.surface.controls)),
    variance: (u, v) => bars.variance(u, v),
    varianceLattice: (us, vs) => bars.varianceLattice(us, vs),
  };
  const all = [kept, ...rejected.map((strays) => measure(strays, filter.surface))];
  const count = points.length / 3;
  const outline = outlineOf(cloud, net.cells);
  const report: FitReport = {
    stopReason: 'fitted',
    method,
    fallback: fit.parameterization === method ? undefined : fit.parameterization,
    touches: 0,
    points: count,
    rejected: count - cloud.count,
    dropped: 0,
    net: [net.u.count, net.v.count],
    rms: Math.sqrt(all.reduce((sum, { rms, distances }) => sum + rms ** 2 * distances.length, 0) / count),
    maxDistance: Math.max(...all.map(({ maxDistance }) => maxDistance)),
    ...boundOf(estimate, freedom),
    sigma: sigma ?? Math.sqrt(Math.max(0, (misfit > 0 ? kept.rms : noise) ** 2 - misfit ** 2)),
    misfit,
    warnings: sheetWarnings(whole, outline),
  };
  const specksOf = ({ points: from, count: size }: PatchCloud, { distances }: Measured, wanted: number): number[] =>
    [...thinned(size, wanted)].flatMap((k) => [...plane.toWorld(from.subarray(3 * k, 3 * k + 3)), distances[k]]);
  const specks = {
    kept: specksOf(cloud, kept, KEPT_SPECKS),
    rejected: rejected.flatMap((strays, k) => specksOf(strays, all[k + 1], REJECTED_SPECKS / MAX_REFITS)),
  };
  const settings = { method, net: options.net?.join('x'), up: options.up, sigma };
  return { estimate, report, outline, trace: { settings, specks, marks: [], history: [] } };
}

/** The strays, if there are enough of them to bend the surface or to widen its error bars. */
function tellingStrays(cloud: PatchCloud, { distances, rms }: Measured, sigma = 0): Uint8Array | undefined {
  const shareOfSquares = (counts: (k: number) => boolean): number => {
    let squares = 0;
    for (let k = 0; k < distances.length; k++) if (counts(k)) squares += distances[k] * distances[k];
    return squares / (rms * rms * distances.length);
  };
  const gate = Math.max(STRAY_GATE * Math.max(sigma, typicalSize({ distances })), 1e-7 * cloud.width);
  if (!(shareOfSquares((k) => Math.abs(distances[k]) > gate) > TELLING_STRAYS)) return undefined;
  const residuals = { places: cloud.parameters, distances, counts: cloud.weights };
  const strays = findStrays(residuals, sigma, cloud.width / cloud.height);
  const left = strays.reduce((sum, stray) => sum - stray, cloud.count);
  return left >= MIN_POINTS && shareOfSquares((k) => strays[k] > 0) > TELLING_STRAYS ? strays : undefined;
}

function check(points: Float64Array, method: string, sigma?: number): void {
  if (points.length % 3 !== 0)
    throw new InputError(`Points are x, y, z triples, but there are ${points.length} numbers.`);
  if (points.length < 3 * MIN_POINTS) {
    throw new InputError(`Too few points: a surface needs at least ${MIN_POINTS}, and there are ${points.length / 3}.`);
  }
  for (let at = 0; at < points.length; at++) {
    if (!(Math.abs(points[at]) < 1e30))
      throw new InputError(`Point ${Math.floor(at / 3) + 1} has the coordinate ${points[at]}.`);
  }
  if (!Object.hasOwn(PARAMETERIZATIONS, method)) {
    throw new InputError(`There is no method "${method}". Choose from ${FIT_METHODS.join(', ')}.`);
  }
  if (sigma !== undefined && !(sigma > 0 && sigma < Infinity)) {
    throw new InputError(`sigma must be a number above 0, not ${sigma}.`);
  }
}
