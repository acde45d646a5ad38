import type { Config } from '../../config/config.js';
import { crop } from '../../fit/cloud/cloud-filters.js';
import { fitSurface } from '../../fit/fit-surface.js';
import { KnotVector } from '../../spline/knot-vector.js';
import { Patch } from '../../spline/patch.js';

/** What `model.start` names, as plain data in the run's units: a saved surface, or the points of an earlier scan. */
export type Start =
  | { readonly points: Float64Array }
  | (Pick<Patch, 'controls' | 'weights'> & Record<'u' | 'v', Pick<KnotVector, 'knots' | 'degree'>>);

export function patchOf(start: Start, { region, model: { method } }: Config): Patch {
  if ('points' in start)
    return fitSurface(crop(start.points, region), { method, up: 'z', inPlace: true }).estimate.surface;
  const [u, v] = [start.u, start.v].map(({ knots, degree }) => new KnotVector(knots, degree, true));
  return new Patch(u, v, start.controls, start.weights);
}
