import { dot } from '../../linalg/vector.js';
import { isClosed } from '../../spline/closed.js';
import type { Curve } from '../../spline/curve.js';
import type { Patch } from '../../spline/patch.js';
import type { Plane } from '../../spline/plane.js';
import { IgesFile, STATUS } from './iges-file.js';
import { real } from './step-file.js';
import type { Edge, TrimmedFace } from './trimmed-face.js';
import type { Units } from '../units.js';

const ENTITY = {
  compositeCurve: 102,
  plane: 108,
  curve: 126,
  surface: 128,
  curveOnSurface: 142,
  trimmedSurface: 144,
} as const;
/** Which form of a curve on a surface a reader should go by. */
const PREFERRED = { inSpace: 2, either: 3 } as const;

const reachOf = (numbers: Iterable<number>): number =>
  [...numbers].reduce((most, value) => Math.max(most, Math.abs(value)), 0);

function addCurve(file: IgesFile, { basis, controlPoints, weights }: Curve, status: string): number {
  const numbers = [
    ...basis.knots,
    ...(weights ?? controlPoints.map(() => 1)),
    ...controlPoints.flatMap(([x, y, z = 0]) => [x, y, z]),
    basis.start,
    basis.end,
  ];
  return file.add(
    ENTITY.curve,
    [basis.count - 1, basis.degree, 0, 0, Number(!weights), 0, ...[...numbers, 0, 0, 0].map(real)],
    status,
  );
}

function addPatch(file: IgesFile, patch: Patch, status: string): number {
  const { u, v, controls, weights } = patch;
  // IGES runs through the control points along u first.
  const order = Array.from({ length: u.count * v.count }, (_, k) => (k % u.count) * v.count + Math.floor(k / u.count));
  const numbers = [
    ...u.knots,
    ...v.knots,
    ...order.map((k) => weights?.[k] ?? 1),
    ...order.flatMap((k) => [...controls.subarray(3 * k, 3 * k + 3)]),
    ...[u.start, u.end, v.start, v.end],
  ];
  return file.add(
    ENTITY.surface,
    [
      u.count - 1,
      v.count - 1,
      u.degree,
      v.degree,
      Number(isClosed(patch)),
      0,
      Number(!weights),
      0,
      0,
      ...numbers.map(real),
    ],
    status,
  );
}

const addPlane = (file: IgesFile, { origin, normal }: Plane): number =>
  file.add(ENTITY.plane, [...[...normal, dot(normal, origin)].map(real), 0, ...[...origin, 0].map(real)], STATUS.owned);

function addFace(file: IgesFile, { patch, plane, isWhole, pieces }: TrimmedFace): void {
  if (isWhole && !plane) return void addPatch(file, patch, STATUS.free);
  const surface = plane ? addPlane(file, plane) : addPatch(file, patch, STATUS.owned);
  const addLoop = (loop: readonly Edge[]): number => {
    const chain = (form: keyof Edge, status: string): number =>
      file.add(ENTITY.compositeCurve, [loop.length, ...loop.map((edge) => addCurve(file, edge[form], status))], status);
    const [flat, preferred] = plane ? [0, PREFERRED.inSpace] : [chain('flat', STATUS.ownedFlat), PREFERRED.either];
    return file.add(ENTITY.curveOnSurface, [0, surface, flat, chain('inSpace', STATUS.owned), preferred], STATUS.owned);
  };
  for (const loops of pieces)
    file.add(ENTITY.trimmedSurface, [surface, 1, loops.length - 1, ...loops.map(addLoop)], STATUS.free);
}

/** A whole patch as a rational B-spline surface, and any other face as a trimmed surface for each of its pieces. */
export function facesIges(faces: readonly TrimmedFace[], units: Units, name = 'surface'): string {
  const file = new IgesFile();
  for (const face of faces) addFace(file, face);
  const reach = Math.max(...faces.map(({ patch }) => reachOf(patch.controls)));
  return file.finish(units, name, reach, Math.max(...faces.map(({ gap }) => gap)));
}

export function curveIges(curve: Curve, units: Units, name = 'curve'): string {
  const file = new IgesFile();
  for (const piece of curve.pieces()) addCurve(file, piece, STATUS.free);
  return file.finish(units, name, reachOf(curve.controlPoints.flat()));
}
