import { z } from 'zod';
import { InputError } from '../../input-error.js';
import { DEGREE } from '../../spline/basis.js';
import { KnotVector } from '../../spline/knot-vector.js';
import { loopsOf } from '../../spline/trim/outline.js';
import { Patch } from '../../spline/patch.js';
import { Surface } from '../../spline/surface.js';
import { readDocument } from './read-document.js';
import { FORMAT, VERSION, type SavedSurface } from './surface-json.js';
import { UNITS } from '../units.js';

const number = z.number().min(-1e30).max(1e30);
const loop = z.array(z.tuple([number, number])).min(3);
const schema = z.object({
  units: z.enum(UNITS),
  role: z.enum(['part', 'table']).optional(),
  isPlane: z.boolean().optional(),
  degreeU: z.number(),
  degreeV: z.number(),
  knotsU: z.array(number),
  knotsV: z.array(number),
  controlPoints: z.array(z.array(z.tuple([number, number, number]))),
  weights: z.array(z.array(number)).nullish(),
  outline: z
    .array(z.object({ outer: loop, holes: z.array(loop) }))
    .min(1)
    .optional(),
  sigma: z
    .array(z.array(number.min(0)).min(2))
    .min(2)
    .optional(),
});

export function readSurface(path: string): SavedSurface {
  return readDocument(path, { format: FORMAT, version: VERSION, schema }, (saved) => {
    const { knotsU, knotsV, controlPoints, weights, units, outline, sigma, role, isPlane } = saved;
    const [u, v] = [new KnotVector(knotsU, saved.degreeU), new KnotVector(knotsV, saved.degreeV)];
    const uneven = [...controlPoints, ...(weights ?? [])].find(({ length }) => length !== v.count);
    if (uneven)
      throw new InputError(`a row has ${uneven.length} control points or weights, where the knots need ${v.count}.`);
    if (
      loopsOf(outline ?? [])
        .flat()
        .some(([s, t]) => s < u.start || s > u.end || t < v.start || t > v.end)
    ) {
      throw new InputError('the outline reaches beyond the knots.');
    }
    const surface =
      weights || u.degree !== DEGREE || v.degree !== DEGREE
        ? new Patch(
            u,
            v,
            Float64Array.from(controlPoints.flat(2)),
            weights ? Float64Array.from(weights.flat()) : undefined,
          )
        : Surface.from(knotsU, knotsV, controlPoints);
    return { surface, units, outline, sigma, role, isPlane };
  });
}
