import { withVariance } from '../model/bars/error-bars.js';
import type { Estimate } from '../filter/kalman-filter.js';
import type { NetSize } from '../filter/net.js';
import { PARAMETERIZATIONS } from './parameterize.js';
import { PatchCloud } from './cloud/patch-cloud.js';
import type { Footprint } from '../evidence/footprint.js';
import { KEPT_SHOWN, REJECTED_SHOWN, thinned, type Trace } from '../evidence/trace.js';
import { Trim } from '../evidence/trim.js';
import { InputError } from '../input-error.js';
import type { Outline } from '../spline/trim/outline.js';
import type { Patch } from '../spline/patch.js';
import { restrainedControls } from '../spline/trim/restrain.js';
import { BasePlane, firstMoments, type Axis } from './cloud/base-plane.js';
import { anticipateModel } from './choose-model.js';
import { beginResiduals, fitErrors } from './fit-errors.js';
import type { Moments } from './cloud/moments.js';
import type { Fitted } from './fitted.js';
import { gatedFit, MIN_POINTS } from './gated-fit.js';
import type { Parameterization } from './kalman-fit.js';
import { beginLayeredShare } from './cloud/layers.js';
import { fitOrganized, fitScattered, PAPER_METHODS } from './paper/paper-methods.js';
import { WEIGHTINGS, type Weighting } from './paper/point-projection.js';
import { beginFootprint, measure, outlineOf, type Measured } from './cloud/residuals.js';
import { Budget, finish, type Work } from './search/budget.js';
import { choice, type SearchOptions } from './search/options.js';
import { sheetWarnings, stepWarnings } from './sheets.js';

export type FitMethod = Parameterization | (typeof PAPER_METHODS)[number];
export const FIT_METHODS = [...Object.keys(PARAMETERIZATIONS), ...PAPER_METHODS] as FitMethod[];

export interface FitOptions extends SearchOptions {
  /** Control points along u and v. The default is chosen from the data. */
  readonly net?: NetSize;
  /** The default is `dynamic`, or `anneal` if a model is named, or `b-age` for a grid. */
  readonly method?: FitMethod;
  /** The axis that the base plane is normal to. The default is the cloud's principal plane. */
  readonly up?: Axis;
  /** One standard deviation of a point. The default is estimated from the residuals. */
  readonly sigma?: number;
  /** One standard deviation of an error that all points share. It is part of every error bar. The default is 0. */
  readonly systematic?: number;
  /** For `b-age` and `anneal`: the points are a grid of so many rows and columns, row after row. */
  readonly grid?: readonly [rows: number, columns: number];
  /** For `mba-projection`. The default is `line`. */
  readonly weighting?: Weighting;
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
  /** Why a search ended before it was done, if it did. */
  readonly cutShort?: 'time' | 'interrupted';
  readonly touches: number;
  readonly points: number;
  /** Strays that were left out of the fit. */
  readonly rejected: number;
  readonly dropped: number;
  readonly net: NetSize;
  /** Of the distances from all points to the surface, the rejected ones included. */
  readonly rms: number;
  readonly maxDistance: number;
  /** With a chance of 95%, the error is within this all over the surface, as far as the fit's outline goes. */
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
  readonly estimate: Estimate<Patch>;
  readonly report: FitReport;
  /** The part of the surface that has points over it, if that is not the whole. */
  readonly outline?: Outline;
  readonly trace: Trace & { readonly settings: Record<string, unknown> };
}

const isFilters = (method: FitMethod): method is Parameterization => method in PARAMETERIZATIONS;

/** Fits one surface to x, y, z triples, in their own frame and units. */
export const fitSurface = (points: Float64Array, options: FitOptions = {}): Fit =>
  finish(fitSurfaceInSteps(points, options));

/** The same without the search for layers and steps, which can take longer than the fit. */
export const fitUnwarned = (points: Float64Array, options: FitOptions): Fit =>
  finish(fitSurfaceInSteps(points, options, false));

export function* fitSurfaceInSteps(points: Float64Array, options: FitOptions, isWarned = true): Work<Fit> {
  const { grid, model, method = model ? 'anneal' : grid ? 'b-age' : 'dynamic' } = options;
  const moments = checkFit(points, method, options);
  const budget = new Budget(options);
  if (grid) return concluded(yield* fitOrganized(points, grid, method, options, budget), method, options, budget);
  const plane = BasePlane.under(points, options.up, moments);
  const whole = new PatchCloud(
    plane.toLocal(points, options.inPlace ? points : undefined),
    plane.width,
    plane.height,
    options.weights,
  );
  // Other threads take these in order: the sums first, and the rest while this one searches for the prior.
  if (isFilters(method)) anticipateModel(whole, options.net);
  const footprint = method === 'static' ? beginFootprint(whole) : undefined;
  const layered = isWarned && beginLayeredShare(whole);
  const fitted = isFilters(method)
    ? gatedFit(whole, method, options)
    : yield* fitScattered(whole, method, options, budget);
  const fit = concluded(fitted, method, options, budget, plane, fitted.cloud === whole ? footprint?.() : undefined);
  if (!layered) return fit;
  const warnings = [...sheetWarnings(layered(), fit.outline), ...stepWarnings(whole, fit.report, fit.outline)];
  return { ...fit, report: { ...fit.report, warnings } };
}

function concluded(
  fitted: Fitted,
  method: FitMethod,
  options: FitOptions,
  budget: Budget,
  plane?: BasePlane,
  footprint?: Footprint,
): Fit {
  const { cloud, measured, rejected, parameterization } = fitted;
  const { surface } = fitted.estimate;
  const { sigma, systematic } = options;
  const toWorld = (local: Float64Array): Float64Array => plane?.toWorld(local) ?? local;
  const net: NetSize = [surface.u.count, surface.v.count];
  const all = [measured, ...rejected.map((strays) => measure(strays, surface))];
  const count = all.reduce((sum, { distances }) => sum + distances.length, 0);
  const residuals = beginResiduals(fitted);
  const outline = plane && outlineOf(cloud, surface, footprint);
  const trim = outline && new Trim(outline);
  const inWorld = {
    ...withVariance(fitted.estimate, (variance) => variance),
    surface: surface.withControls(toWorld(outline ? restrainedControls(surface, outline) : surface.controls)),
  };
  const { bars, scatter, misfit } = fitErrors(
    fitted,
    inWorld,
    {
      sigma,
      systematic,
      scope: trim?.holds,
      edge: trim?.edge,
    },
    residuals(),
  );
  const report: FitReport = {
    stopReason: 'fitted',
    method,
    fallback: parameterization === method ? undefined : parameterization,
    cutShort: budget.cut,
    touches: 0,
    points: count,
    rejected: count - cloud.count,
    dropped: 0,
    net,
    rms: Math.sqrt(all.reduce((sum, { rms, distances }) => sum + rms ** 2 * distances.length, 0) / count),
    maxDistance: Math.max(...all.map(({ maxDistance }) => maxDistance)),
    ...bars.bound,
    sigma: scatter,
    misfit,
    warnings: [],
  };
  const specks = {
    kept: specksOf(cloud, measured, KEPT_SHOWN, toWorld),
    rejected: rejected.flatMap((strays, k) => specksOf(strays, all[k + 1], REJECTED_SHOWN / rejected.length, toWorld)),
  };
  const { up, model, variant, criterion, seed, weighting } = options;
  const settings = {
    method,
    net: options.net?.join('x'),
    grid: options.grid?.join('x'),
    up,
    sigma,
    model,
    variant,
    criterion,
    seed,
    weighting,
  };
  return {
    estimate: bars.estimate,
    report,
    outline,
    trace: { settings, specks, marks: [], history: [] },
  };
}

/** x, y, z and the distance of a sample of the points. */
function specksOf(
  cloud: PatchCloud,
  { distances }: Measured,
  wanted: number,
  toWorld: (local: Float64Array) => Float64Array,
): number[] {
  const points = toWorld(cloud.sample(wanted).points);
  const specks: number[] = [];
  thinned(cloud.count, wanted).forEach((k, n) =>
    specks.push(points[3 * n], points[3 * n + 1], points[3 * n + 2], distances[k]),
  );
  return specks;
}

/** Returns the moments that the pass over the points gives on its way. */
export function checkFit(
  points: Float64Array,
  method: string,
  { sigma, systematic = 0, model, weighting, up }: FitOptions,
): Moments {
  if (points.length % 3 !== 0)
    throw new InputError(`Points are x, y, z triples, but there are ${points.length} numbers.`);
  if (points.length < 3 * MIN_POINTS) {
    throw new InputError(`Too few points: a surface needs at least ${MIN_POINTS}, and there are ${points.length / 3}.`);
  }
  const moments = firstMoments(points, up);
  const isPlain = [...moments.frame.origin, ...moments.covariance].every((value) => Math.abs(value) < 1e29);
  for (let at = 0; !isPlain && at < points.length; at++) {
    if (!(Math.abs(points[at]) < 1e30))
      throw new InputError(`Point ${Math.floor(at / 3) + 1} has the coordinate ${points[at]}.`);
  }
  choice('method', method, FIT_METHODS);
  if (weighting) choice('weighting', weighting, Object.keys(WEIGHTINGS));
  if (model && method !== 'anneal')
    throw new InputError(`Only the anneal method takes a model, and ${method} does not.`);
  if (!(systematic >= 0 && systematic < Infinity))
    throw new InputError(`systematic must be a number of 0 or more, not ${systematic}.`);
  if (sigma !== undefined && !(sigma > 0 && sigma < Infinity)) {
    throw new InputError(`sigma must be a number above 0, not ${sigma}.`);
  }
  return moments;
}
