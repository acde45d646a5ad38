import type { Mark, ThinnedScan } from '../evidence/trace.js';
import { PointTree } from '../linalg/point-tree.js';
import { norm, pointAt, subtract } from '../linalg/vector.js';
import { insideTest, loopsOf, type Outline } from '../spline/outline.js';
import type { Patch } from '../spline/patch.js';
import type { Sheet } from './scene.js';

export interface Drawable {
  readonly surface: Patch;
  /** For every pair of `us` and `vs`, row by row. */
  readonly varianceLattice: (us: Float64Array, vs: Float64Array) => Float64Array;
}

const NEIGHBOURS = 4;

/** @param steps Along each side. */
export function sheetOf(estimate: Drawable, steps: number, outline?: Outline): Sheet {
  const { surface } = estimate;
  const [us, vs] = [surface.u, surface.v].map((basis) =>
    new Float64Array(steps + 1).map((_, k) => basis.at(k / steps)),
  );
  const origin = surface.point(surface.u.at(0.5), surface.v.at(0.5));
  const inside = outline && insideTest(loopsOf(outline));
  const [points, measured, point] = [
    new Float32Array(3 * us.length * vs.length),
    new Uint8Array(us.length * vs.length),
    new Float64Array(3),
  ];
  for (let i = 0, node = 0; i <= steps; i++) {
    for (let j = 0; j <= steps; j++, node++) {
      surface.evaluate(us[i], vs[j], point);
      for (let axis = 0; axis < 3; axis++) points[3 * node + axis] = point[axis] - origin[axis];
      measured[node] = Number(inside?.(us[i], vs[j]) ?? true);
    }
  }
  const sigmas = new Float32Array(estimate.varianceLattice(us, vs).map(Math.sqrt));
  const net = new Float32Array(surface.controls.map((value, at) => value - origin[at % 3]));
  return { columns: us.length, rows: vs.length, origin, points, sigmas, measured, netRows: surface.v.count, net };
}

/** The lengths of the sheet along u and along v, through its middle. */
export function sheetSides({ points, columns, rows }: Sheet): [number, number] {
  const [i, j] = [columns >> 1, rows >> 1];
  const apart = (a: number, b: number): number => norm(subtract(pointAt(points, a), pointAt(points, b)));
  return [apart(j, (columns - 1) * rows + j), apart(i * rows, i * rows + rows - 1)];
}

/** At each node, the signed distance of the nearest few measured points from the surface. NaN where none is near. */
export function residualsOn(sheet: Sheet, specks?: ThinnedScan, marks: readonly Mark[] = []): Float32Array {
  const { origin, points } = sheet;
  const touched = marks.filter(({ state }) => state === 'kept').flatMap(({ point, distance }) => [...point, distance]);
  const known = [...(specks?.kept ?? []), ...touched];
  const total = known.length / 4;
  const tree = new PointTree(
    new Float64Array(3 * total).map((_, at) => known[at + Math.floor(at / 3)] - origin[at % 3]),
  );
  const [width, height] = sheetSides(sheet);
  const reach = Math.max(4 / total, 0.06 ** 2) * width * height;
  const [squared, found] = [new Float64Array(Math.min(NEIGHBOURS, total)), new Uint32Array(NEIGHBOURS)];
  return new Float32Array(points.length / 3).map((_, node) => {
    if (total === 0) return NaN;
    tree.nearest(pointAt(points, node), squared, found);
    let [sum, weights] = [0, 0];
    for (let k = 0; k < squared.length; k++) {
      const weight = 1 / (squared[k] + (0.1 * width * height) / total);
      sum += weight * known[4 * found[k] + 3];
      weights += weight;
    }
    return squared[0] < reach ? sum / weights : NaN;
  });
}
