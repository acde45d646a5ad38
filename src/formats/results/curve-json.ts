import { z } from 'zod';
import { Curve } from '../../spline/curve.js';
import { KnotVector } from '../../spline/knot-vector.js';
import { readDocument } from './read-document.js';
import { rowsJson } from './surface-json.js';
import { UNITS, type Units } from '../units.js';

export const CURVE_FORMAT = 'surfloop-curve';
const VERSION = 1;

export interface SavedCurve {
  readonly curve: Curve;
  readonly units: Units;
}

const number = z.number().min(-1e30).max(1e30);
const schema = z.object({
  units: z.enum(UNITS).default('mm'),
  degree: z.number(),
  knots: z.array(number),
  controlPoints: z.array(z.array(number).min(2).max(3)),
  weights: z.array(number).nullish(),
});

export const curveJson = ({ curve: { basis, controlPoints, weights }, units }: SavedCurve): string =>
  rowsJson(
    { format: CURVE_FORMAT, version: VERSION, units, degree: basis.degree, knots: basis.knots, weights },
    { controlPoints },
  );

export const readCurve = (path: string): SavedCurve =>
  readDocument(
    path,
    { format: CURVE_FORMAT, version: VERSION, schema },
    ({ units, degree, knots, controlPoints, weights }) => ({
      units,
      curve: new Curve(new KnotVector(knots, degree, true), controlPoints, weights ?? undefined),
    }),
  );
