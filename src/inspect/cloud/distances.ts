import { partsFor, rangeOf, sharedArray, shareOut, type Task } from '../../linalg/shared-work.js';
import { Located, Nominal, type NominalMesh } from '../nominal.js';
import type { Aligned } from './align/align-cloud.js';
import { Tables } from './align/tables.js';

/** Where a point of a cloud lies. */
export const KIND = {
  /** Beyond the nominal's edge, far from it, or not finite. */
  off: 0,
  /** Near a chosen face. */
  on: 1,
  table: 2,
  /** Near a face that is not chosen. */
  elsewhere: 3,
  /** Over a chosen face, and too far out to be taken for it. */
  above: 4,
} as const;

export interface Distances {
  readonly kinds: Uint8Array;
  /** NaN unless the point is on or above a chosen face. */
  readonly deviations: Float64Array;
  /** The nearest triangle of each point that has a deviation. */
  readonly triangles: Int32Array;
}

/** Nothing is looked for beyond this share of the nominal's size. */
const FURTHEST = 0.25;

/**
 * Each point's signed distance from the nominal.
 * @param reach A point that is further outside is not the part's. Inside the material, nothing else can be.
 */
export function measureDistances(
  nominal: Nominal,
  points: Float64Array,
  { back, tables }: Aligned,
  reach: number,
): Distances {
  const count = points.length / 3;
  const distances = {
    kinds: sharedArray(Uint8Array, count),
    deviations: sharedArray(Float64Array, count).fill(NaN),
    triangles: sharedArray(Int32Array, count),
  };
  built.set(nominal.mesh, nominal);
  shareOut(MEASURE, { ...distances, points, mesh: nominal.mesh, back, tables, reach }, partsFor(count));
  return distances;
}

interface Measuring extends Distances, Omit<Aligned, 'motions'> {
  readonly points: Float64Array;
  readonly mesh: NominalMesh;
  readonly reach: number;
}

/** The calling thread has its nominal already. Another builds its own from the mesh. */
const built = new WeakMap<NominalMesh, Nominal>();

export const MEASURE: Task<Measuring, void> = {
  name: 'measure distances',
  prepare(input) {
    const nominal = built.get(input.mesh) ?? new Nominal(input.mesh);
    return (part, parts) => measureRange(nominal, input, ...rangeOf(input.kinds.length, part, parts));
  },
};

function measureRange(nominal: Nominal, input: Measuring, from: number, to: number): void {
  const { points, kinds, deviations, triangles, back, tables, reach } = input;
  const [found, table] = [new Located(), new Tables(nominal, back, tables)];
  const furthest = Math.max(reach, FURTHEST * nominal.size);
  const [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]] = back.rotation;
  const [tx, ty, tz] = back.translation;
  for (let k = from; k < to; k++) {
    const x = points[3 * k];
    const y = points[3 * k + 1];
    const z = points[3 * k + 2];
    if (table.has(x, y, z)) {
      kinds[k] = KIND.table;
      continue;
    }
    const u = xx * x + xy * y + xz * z + tx;
    const v = yx * x + yy * y + yz * z + ty;
    const w = zx * x + zy * y + zz * z + tz;
    if (!nominal.locate(u, v, w, found, furthest)) continue;
    const { offset, triangle } = found;
    if (found.onRim) {
      if (nominal.mesh.chosen && Math.abs(offset) <= reach) kinds[k] = KIND.elsewhere;
    } else if (offset <= reach || found.edges === 0) {
      kinds[k] = offset <= reach ? KIND.on : KIND.above;
      deviations[k] = offset;
      triangles[k] = triangle;
    }
  }
}
