import { existsSync } from 'node:fs';
import type { DeviceLog } from '../../drivers/device.js';
import { gaussian, namedPart, PART_NAMES } from '../../sim/analytic-parts.js';
import { cloudPart, meshPart } from '../../sim/mesh-part.js';
import { scaledPart, type Part } from '../../sim/part.js';
import { cadPart } from '../../sim/parts/cad-part.js';
import { placedPart } from '../../sim/placed-part.js';
import { namedSphere } from '../../sim/reference-sphere.js';
import type { Config, ConfigInput } from '../config/config.js';
import { meshCadFile } from '../formats/cad/mesh-cad-file.js';
import { isCadFile } from '../formats/cad/nominal-kinds.js';
import { checkCorners, describeReading, warnOfSkipped } from '../formats/cloud-reader.js';
import { readCloud } from '../formats/clouds/read-cloud.js';
import { MILLIMETRES, type Units } from '../formats/units.js';
import { InputError } from '../input-error.js';
import type { NominalMesh } from '../inspect/nominal.js';

/** A Gaussian falls to half of its height within a width of this many sigmas. */
const HALF_HEIGHT = Math.sqrt(8 * Math.LN2);

/** Unless it is told of another part, the simulator has the nominal itself, where the config places that. */
export function withNominalAsPart(input: ConfigInput): ConfigInput {
  const { nominal, sim } = input;
  if (!nominal?.file || sim?.part !== undefined) return input;
  const { translation, rotation } = nominal.placement ?? {};
  return { ...input, sim: { placement: { translation, rotation }, ...sim, part: nominal.file } };
}

/** The simulator's part, with its bumps and in its place. `nominal` is the config's, already read. */
export async function loadSimPart(config: Config, nominal?: NominalMesh, log?: DeviceLog): Promise<Part> {
  const { part: name, placement, bumps } = config.sim;
  const mesh = name === config.nominal?.file ? nominal : undefined;
  const part = (mesh && meshPart(mesh.points, mesh.triangles)) ?? (await loadPart(name, config.units, log));
  if (!placement?.translation && !placement?.rotation && !bumps) return part;
  const formError = (x: number, y: number): number =>
    (bumps ?? []).reduce(
      (sum, bump) => sum + bump.height * gaussian(x - bump.x, y - bump.y, bump.width / HALF_HEIGHT),
      0,
    );
  return placedPart(part, { ...placement, formError });
}

/** A built-in part or a STEP or IGES file, converted to `units`, or a point or mesh file, whose numbers are kept. */
export async function loadPart(name: string, units: Units, log?: DeviceLog): Promise<Part> {
  const converted = (part: Part): Part => (units === 'mm' ? part : scaledPart(part, 1 / MILLIMETRES[units]));
  const named = namedPart(name) ?? namedSphere(name);
  if (named) return converted(named);
  if (!existsSync(name)) {
    throw new InputError(`The part ${name} is no file, and is not one of ${PART_NAMES.join(', ')}, sphere.`);
  }
  if (isCadFile(name)) return converted(cadPart(await meshCadFile(name)));
  const corners: number[] = [];
  const cloud = await readCloud(name, { onTriangle: (...triangle) => corners.push(...triangle) });
  const { points, skipped } = cloud;
  if (log) {
    log.info(`Read ${name} ${describeReading(cloud)}.`);
    warnOfSkipped(log, name, cloud);
    if (cloud.units && cloud.units !== units)
      log.warn(`${name} is in ${cloud.units}, but a simulated part keeps its numbers, so they are taken as ${units}.`);
  }
  checkCorners(name, corners, points.length / 3 + skipped);
  // A skipped vertex shifts the numbers of those after it, so then the points are triangulated afresh.
  const part = corners.length > 0 && skipped === 0 ? meshPart(points, Uint32Array.from(corners)) : cloudPart(points);
  if (!part) throw new InputError(`${name}: seen from above, the points are too few or collinear, and make no part.`);
  return part;
}
