import { fieldEstimate } from '../../model/bars/error-bars.js';
import { Field } from '../../filter/field.js';
import { PatchCloud } from '../cloud/patch-cloud.js';
import { InputError } from '../../input-error.js';
import { norm, pointAt, subtract } from '../../linalg/vector.js';
import type { Patch } from '../../spline/patch.js';
import { fitGrid } from './fit-grid.js';
import type { Fitted } from '../fitted.js';
import { gatedFit, type Gating } from '../gated-fit.js';
import { Grid } from './grid.js';
import { mba } from './mba.js';
import { projected, type Weighting } from './point-projection.js';
import { resampled } from './resample.js';
import { measure } from '../cloud/residuals.js';
import type { Budget, Work } from '../search/budget.js';
import type { SearchOptions } from '../search/options.js';

export const PAPER_METHODS = ['mba', 'mba-projection', 'b-age', 'anneal'] as const;

type Method = (typeof PAPER_METHODS)[number];
type Options = Gating & SearchOptions & { readonly weighting?: Weighting };

/**
 * These methods give no variance of their own. So the filter fits the same points, which also gates them, and the error
 * bars are the filter's, widened by how far the two surfaces lie apart.
 */
export function* fitScattered(whole: PatchCloud, method: Method, options: Options, budget: Budget): Work<Fitted> {
  const reference = gatedFit(whole, 'static', { ...options, net: undefined });
  const { cloud, estimate } = reference;
  const { width, height } = cloud;
  let surface: Patch;
  if (method === 'mba' || method === 'mba-projection') {
    const first = mba(cloud, options.net ?? [estimate.surface.u.count, estimate.surface.v.count]);
    surface = method === 'mba' ? first : projected(first, cloud, options.weighting ?? 'line');
  } else surface = (yield* fitGrid(resampled(cloud, estimate.surface), method, options, budget)).patch;

  const variances = Field.of(width / height, (s, t) => {
    const [x, y, z] = surface.point(s, t);
    const [u, v] = [x / width, y / height];
    return estimate.variance(u, v) + ((z - estimate.surface.point(u, v)[2]) * estimate.surface.normal(u, v)[2]) ** 2;
  });
  cloud.forgetFeet();
  return {
    ...reference,
    estimate: fieldEstimate(surface, variances),
    measured: measure(cloud, surface),
    parameterization: undefined,
  };
}

/** Points in rows and columns need no base plane, so they may fold and close on themselves. */
export function* fitOrganized(
  points: Float64Array,
  [rows, columns]: readonly number[],
  method: string,
  options: Options,
  budget: Budget,
): Work<Fitted> {
  if (method !== 'b-age' && method !== 'anneal')
    throw new InputError(`Only b-age and anneal take a grid, and ${method} does not.`);
  if (!(Math.min(rows, columns) >= 4 && 3 * rows * columns === points.length)) {
    throw new InputError(
      `A grid needs at least 4 x 4 points and all of them, but ${rows} x ${columns} is not the ${points.length / 3} that were read.`,
    );
  }
  const length = (start: number, step: number, count: number): number =>
    Array.from({ length: count - 1 }, (_, k) =>
      norm(subtract(pointAt(points, start + (k + 1) * step), pointAt(points, start + k * step))),
    ).reduce((a, b) => a + b);
  const [width, height] = [length(columns >> 1, columns, rows), length((rows >> 1) * columns, 1, columns)];
  if (!(width > 0 && height > 0)) throw new InputError("The grid's points are collinear, and a surface needs an area.");

  const loft = yield* fitGrid(new Grid(points, rows, columns), method, options, budget);
  const { patch } = loft;
  const cloud = new PatchCloud(points, width, height);
  cloud.parameters.set([...loft.u.ts].flatMap((u) => [...loft.v.ts].flatMap((v) => [u, v])));
  const measured = measure(cloud, patch);
  const noise = measured.rms * Math.sqrt(cloud.count / Math.max(1, cloud.count - loft.size));
  const variances = Field.of(width / height, (s, t) => Math.max(noise, options.sigma ?? 0) ** 2 * loft.leverage(s, t));
  return { estimate: fieldEstimate(patch, variances), cloud, measured, rejected: [], noise, freedom: loft.size };
}
