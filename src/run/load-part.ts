import { existsSync } from 'node:fs';
import { namedPart, PART_NAMES } from '../../sim/analytic-parts.js';
import { cloudPart, meshPart } from '../../sim/mesh-part.js';
import { scaledPart, type Part } from '../../sim/part.js';
import { cadPart } from '../../sim/parts/cad-part.js';
import { namedSphere } from '../../sim/reference-sphere.js';
import { isCadFile, meshCadFile } from '../formats/cad/mesh-cad-file.js';
import { readCloud } from '../formats/clouds/read-cloud.js';
import { MILLIMETRES, type Units } from '../formats/units.js';
import { InputError } from '../input-error.js';

/** A built-in part or a STEP or IGES file, converted to `units`, or a point or mesh file, whose numbers are kept. */
export async function loadPart(name: string, units: Units): Promise<Part> {
  const converted = (part: Part): Part => (units === 'mm' ? part : scaledPart(part, 1 / MILLIMETRES[units]));
  const named = namedPart(name) ?? namedSphere(name);
  if (named) return converted(named);
  if (!existsSync(name)) {
    throw new InputError(`The part ${name} is no file, and is not one of ${PART_NAMES.join(', ')}, sphere.`);
  }
  if (isCadFile(name)) return converted(cadPart(await meshCadFile(name)));
  const corners: number[] = [];
  const { points, skipped } = await readCloud(name, { onTriangle: (...triangle) => corners.push(...triangle) });
  const bad = corners.findIndex(
    (corner) => !(Number.isInteger(corner) && corner >= 0 && corner < points.length / 3 + skipped),
  );
  if (bad >= 0)
    throw new InputError(`${name}: triangle ${Math.floor(bad / 3) + 1} uses a vertex that the file does not have.`);
  // A skipped vertex shifts the numbers of those after it, so then the points are triangulated afresh.
  const part = corners.length > 0 && skipped === 0 ? meshPart(points, Uint32Array.from(corners)) : cloudPart(points);
  if (!part) throw new InputError(`${name}: seen from above, the points are too few or collinear, and make no part.`);
  return part;
}
