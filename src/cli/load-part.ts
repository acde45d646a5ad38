import { existsSync } from 'node:fs';
import { namedPart, PART_NAMES } from '../../sim/analytic-parts.js';
import { cloudPart } from '../../sim/mesh-part.js';
import { scaledPart, type Part } from '../../sim/part.js';
import { readCloud } from '../formats/read-cloud.js';
import { MILLIMETRES, type Units } from '../formats/units.js';
import { InputError } from '../input-error.js';

/** A built-in part, converted to `units`, or a point file, whose numbers are kept. */
export async function loadPart(name: string, units: Units): Promise<Part> {
  const named = namedPart(name);
  if (named) return units === 'mm' ? named : scaledPart(named, 1 / MILLIMETRES[units]);
  if (!existsSync(name)) {
    throw new InputError(`The part ${name} is no file, and is not one of ${PART_NAMES.join(', ')}.`);
  }
  const part = cloudPart((await readCloud(name)).points);
  if (!part) throw new InputError(`${name}: seen from above, the points are too few or collinear, and make no part.`);
  return part;
}
