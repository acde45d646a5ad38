import type { Mark, ThinnedScan } from '../evidence/trace.js';
import { PointTree } from '../linalg/point-tree.js';
import { pointAt } from '../linalg/vector.js';
import type { Sheet } from './scene.js';

const NEIGHBOURS = 4;

/** At each node, the signed distance of the nearest few measured points from the surface. NaN where none is near. */
export function residualsOn(sheet: Sheet, specks?: ThinnedScan, marks: readonly Mark[] = []): Float32Array {
  const { origin, points, area } = sheet;
  const touched = marks.filter(({ state }) => state === 'kept').flatMap(({ point, distance }) => [...point, distance]);
  const known = (specks?.kept ?? []).concat(touched);
  const total = known.length / 4;
  const tree = new PointTree(
    new Float64Array(3 * total).map((_, at) => known[at + Math.floor(at / 3)] - origin[at % 3]),
  );
  const reach = Math.max(4 / total, 0.06 ** 2) * area;
  const [squared, found] = [new Float64Array(Math.min(NEIGHBOURS, total)), new Uint32Array(NEIGHBOURS)];
  return new Float32Array(points.length / 3).map((_, node) => {
    if (total === 0) return NaN;
    tree.nearest(pointAt(points, node), squared, found);
    let sum = 0;
    let weights = 0;
    for (let k = 0; k < squared.length; k++) {
      const weight = 1 / (squared[k] + (0.1 * area) / total);
      sum += weight * known[4 * found[k] + 3];
      weights += weight;
    }
    return squared[0] < reach ? sum / weights : NaN;
  });
}
