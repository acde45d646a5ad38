import { basename, extname } from 'node:path';
import { InputError } from '../../input-error.js';
import { Curve } from '../../spline/curve.js';
import type { SavedCurve } from '../results/curve-json.js';
import { curveIges } from './iges.js';
import { curveStep } from './step.js';
import { MILLIMETRES } from '../units.js';
import { writeWhole } from '../write-whole.js';
import type { ExportOptions } from './surface-writers.js';

const WRITERS = new Map([
  ['.step', curveStep],
  ['.stp', curveStep],
  ['.iges', curveIges],
  ['.igs', curveIges],
]);

/** A plane curve lies at z = 0. */
export const inSpace = ({ basis, controlPoints, weights }: Curve, factor = 1): Curve =>
  new Curve(
    basis,
    controlPoints.map(([x, y, z = 0]) => [factor * x, factor * y, factor * z]),
    weights,
  );

/** Writes a curve as STEP or IGES, by the path's extension. */
export function exportCurve(
  saved: SavedCurve,
  path: string,
  options: Pick<ExportOptions, 'units' | 'name'> = {},
): void {
  const { units = saved.units, name = basename(path, extname(path)) } = options;
  const write = WRITERS.get(extname(path).toLowerCase());
  if (!write)
    throw new InputError(`${path}: for a curve, the extension must be one of ${[...WRITERS.keys()].join(', ')}.`);
  writeWhole(
    new Map([[path, write(inSpace(saved.curve, MILLIMETRES[saved.units] / MILLIMETRES[units]), units, name)]]),
  );
}
