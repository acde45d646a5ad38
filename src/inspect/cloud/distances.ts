import { partsFor, rangeOf, sharedArray, shareOut, type Task } from '../../linalg/shared-work.js';
import { clamp } from '../../linalg/vector.js';
import { gridSearch, SEARCH_CHUNK, triangleGrid, type TriangleGrid } from '../mesh/triangle-grid.js';
import { Located, Nominal, type NominalMesh } from '../nominal.js';
import { applyPose, type Pose } from '../pose.js';
import type { Aligned } from './align/align-cloud.js';
import { isInSlab } from './align/planes.js';
import { Tables } from './align/tables.js';
import { sampleOf } from './sample.js';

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
/** A grid repays its making from this many points, and this many for each triangle. */
const GRID_FROM = { points: 50_000, perTriangle: 4 };
/** The surface is cut into this many cubes for each triangle and no fewer in all, if each then has this many points. */
const CUBES = { perTriangle: 2, fewest: 10_000, points: 32 };
/** The band is half as wide again as this share of the deviations of so many points, and from an eighth of a cube to a whole one. */
const BAND = { share: 0.95, sample: 300 };
/** The tree takes about this many times as long over a point as other passes do. */
const TREE_COST = 4;

/**
 * Each point's signed distance from the nominal. A grid settles most points of a large cloud, and the nominal's tree the rest.
 * @param reach A point that is further outside is not the part's. Inside the material, nothing else can be.
 */
export function measureDistances(
  nominal: Nominal,
  points: Float64Array,
  { back, tables }: Aligned,
  reach: number,
): Distances {
  const { mesh } = nominal;
  const count = points.length / 3;
  const distances = {
    kinds: sharedArray(Uint8Array, count),
    deviations: sharedArray(Float64Array, count),
    triangles: sharedArray(Int32Array, count),
  };
  const cloud = { ...distances, points, back, tables };
  let left = count;
  if (count >= Math.max(GRID_FROM.points, GRID_FROM.perTriangle * mesh.faceOf.length)) {
    const kindOn = Uint8Array.from(mesh.faceOf, (face) => (nominal.isChosen(face + 1) ? KIND.on : KIND.elsewhere));
    const allowances = new Tables(nominal, back, tables).allowances();
    const input = { ...cloud, near: { grid: gridFor(nominal, points, back, reach), kindOn, allowances } };
    for (const settled of shareOut(MEASURE_NEAR, input, partsFor(count))) left -= settled;
  }
  built.set(mesh, nominal);
  shareOut(MEASURE_REST, { ...cloud, mesh, reach }, partsFor(Math.min(count, TREE_COST * left)));
  return distances;
}

function gridFor(nominal: Nominal, points: Float64Array, back: Pose, reach: number): TriangleGrid {
  const cubes = Math.max(CUBES.fewest, CUBES.perTriangle * nominal.mesh.faceOf.length);
  const area = nominal.faces.reduce((sum, face) => sum + face.area, 0);
  // The lower limit keeps the count of cubes along a thin wire within bounds.
  const pitch = Math.max(Math.sqrt(area / Math.min(cubes, points.length / 3 / CUBES.points)), nominal.size / 4096);
  const found = new Located();
  const sizes = sampleOf(points, BAND.sample)
    .flatMap((point) => (nominal.locate(...applyPose(back, point), found, pitch) ? Math.abs(found.offset) : []))
    .sort((a, b) => a - b);
  const band = clamp(1.5 * (sizes.at(BAND.share * sizes.length) ?? 0), pitch / 8, pitch);
  return triangleGrid(nominal.topology, pitch, Math.min(band, reach));
}

interface Measuring extends Distances, Omit<Aligned, 'motions'> {
  readonly points: Float64Array;
}

interface Near {
  readonly grid: TriangleGrid;
  /** The kind of a point that lies close over each triangle. */
  readonly kindOn: Uint8Array;
  /** Those of the tables. */
  readonly allowances: readonly Float64Array[];
}

/** Each part gives the count of the points that it settled. The others stay `off`. */
export const MEASURE_NEAR: Task<Measuring & { near: Near }, number> = {
  name: 'measure near points',
  prepare(input) {
    const search = gridSearch(input.near.grid, input.back);
    return (part, parts) => {
      const [from, to] = rangeOf(input.kinds.length, part, parts);
      let settled = 0;
      for (let first = from; first < to; first += SEARCH_CHUNK) {
        const feet = search(input.points.subarray(3 * first, 3 * Math.min(to, first + SEARCH_CHUNK)));
        settled += record(input, first, feet);
      }
      return settled;
    };
  },
};

function record(input: Measuring & { near: Near }, first: number, feet: Float64Array): number {
  const { points, kinds, deviations, triangles, tables } = input;
  const { kindOn, allowances } = input.near;
  let settled = 0;
  for (let at = 0, k = first; at < feet.length; at += 2, k++) {
    const triangle = feet[at] | 0;
    if (triangle < 0) continue;
    const height = feet[at + 1];
    let kind = kindOn[triangle];
    for (let table = 0; table < tables.length; table++) {
      const isInPlane = isInSlab(tables[table], points[3 * k], points[3 * k + 1], points[3 * k + 2]);
      if (isInPlane && Math.abs(height) >= allowances[table][triangle]) kind = KIND.table;
    }
    kinds[k] = kind;
    deviations[k] = kind === KIND.on ? height : NaN;
    triangles[k] = triangle;
    settled++;
  }
  return settled;
}

/** The calling thread has its nominal already. Another builds its own from the mesh. */
const built = new WeakMap<NominalMesh, Nominal>();

export const MEASURE_REST: Task<Measuring & { mesh: NominalMesh; reach: number }, void> = {
  name: 'measure the other points',
  prepare(input) {
    const nominal = built.get(input.mesh) ?? new Nominal(input.mesh);
    return (part, parts) => measureRest(nominal, input, input.reach, ...rangeOf(input.kinds.length, part, parts));
  },
};

function measureRest(nominal: Nominal, input: Measuring, reach: number, from: number, to: number): void {
  const { points, deviations, triangles, back, tables } = input;
  const kinds = input.kinds.subarray(0, to);
  const [found, table] = [new Located(), new Tables(nominal, back, tables)];
  const furthest = Math.max(reach, FURTHEST * nominal.size);
  const [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]] = back.rotation;
  const [tx, ty, tz] = back.translation;
  for (let k = kinds.indexOf(KIND.off, from); k >= 0; k = kinds.indexOf(KIND.off, k + 1)) {
    const x = points[3 * k];
    const y = points[3 * k + 1];
    const z = points[3 * k + 2];
    deviations[k] = NaN;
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
