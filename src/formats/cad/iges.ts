import { Curve } from '../../spline/curve.js';
import { edgeCurve } from '../../spline/edge-curve.js';
import { sidesOf, type Loop, type Outline } from '../../spline/outline.js';
import type { Patch } from '../../spline/patch.js';
import { IgesFile, STATUS } from './iges-file.js';
import { real } from './step-file.js';
import type { Units } from '../units.js';

const ENTITY = { compositeCurve: 102, curve: 126, surface: 128, curveOnSurface: 142, trimmedSurface: 144 } as const;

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

function addPatch(file: IgesFile, { u, v, controls, weights }: Patch, status: string): number {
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
    [u.count - 1, v.count - 1, u.degree, v.degree, 0, 0, Number(!weights), 0, 0, ...numbers.map(real)],
    status,
  );
}

/** The patch as a rational B-spline surface or, with an outline, as a trimmed surface for each of its pieces. */
export function surfaceIges(patch: Patch, units: Units, name = 'surface', outline?: Outline): string {
  const file = new IgesFile();
  const surface = addPatch(file, patch, outline ? STATUS.owned : STATUS.free);
  const addLoop = (loop: Loop): number => {
    const chain = (curves: Curve[], status: string): number =>
      file.add(ENTITY.compositeCurve, [curves.length, ...curves.map((curve) => addCurve(file, curve, status))], status);
    const flat = chain(
      sidesOf(loop).map((side) => Curve.line(...side)),
      STATUS.ownedFlat,
    );
    const inSpace = chain(
      sidesOf(loop).map((side) => edgeCurve(patch, side)),
      STATUS.owned,
    );
    return file.add(ENTITY.curveOnSurface, [0, surface, flat, inSpace, 3], STATUS.owned);
  };
  for (const { outer, holes } of outline ?? []) {
    file.add(ENTITY.trimmedSurface, [surface, 1, holes.length, ...[outer, ...holes].map(addLoop)], STATUS.free);
  }
  return file.finish(units, name, reachOf(patch.controls));
}

export function curveIges(curve: Curve, units: Units, name = 'curve'): string {
  const file = new IgesFile();
  for (const piece of curve.pieces()) addCurve(file, piece, STATUS.free);
  return file.finish(units, name, reachOf(curve.controlPoints.flat()));
}
