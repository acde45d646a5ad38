import { KERNELS, type Kernels } from '../../linalg/kernels.js';
import { bucketOf, PLANES } from '../../linalg/plain-point-kernels.js';
import { sharedArray } from '../../linalg/shared-work.js';
import { along, subtract, type Vec3 } from '../../linalg/vector.js';
import type { Pose } from '../pose.js';
import { nextCorner, type Topology } from './topology.js';
import { boxAround } from '../../linalg/box.js';

/**
 * A hashed lattice of cubes, each with the triangles that come within `band` of it. It settles a point that lies within
 * the band and straight over its nearest triangle, as nearly all of a scan's do, in a tenth of the time that a tree takes.
 * It is plain data, which threads share.
 */
export interface TriangleGrid {
  /** Of the lattice. The planes are given from here. */
  readonly origin: Vec3;
  readonly pitch: number;
  readonly band: number;
  /** These three are laid out as the kernel `findTriangles` takes them. */
  readonly planes: Float64Array;
  readonly starts: Int32Array;
  readonly listed: Int32Array;
}

/** The most points that one search takes. */
export const SEARCH_CHUNK = 512;
/** A block of up to this many cubes is tried cube by cube, and a larger one is halved first. */
const SMALL_BLOCK = 64;
/** Cubes are taken this much larger, so that rounding leaves no triangle out. */
const SLACK = 1 + 1e-6;

export function triangleGrid(topology: Topology, pitch: number, band: number): TriangleGrid {
  const origin = along(boxAround(topology.mesh.points).min, [1, 1, 1], -band - pitch);
  const planes = planesOf(topology, origin);
  const area = topology.areas.reduce((sum, some) => sum + some);
  // Cubes that share a bucket only lengthen its list. With eight buckets to each square of surface, few do.
  const buckets = 2 ** Math.ceil(Math.log2(1 + (8 * area) / pitch ** 2));
  const cover = new Cover({ origin, pitch, band, planes }, buckets - 1);
  const ends = Int32Array.from(topology.areas, (_, triangle) => cover.add(topology, triangle));
  return { origin, pitch, band, planes, ...byBucket(cover.buckets, ends, buckets) };
}

/**
 * Loads a grid into the kernels' memory, which nothing else may use until the searches are done. For each point, a search gives
 * the nearest triangle and the height over it. The triangle is -1 if the grid cannot tell. The next search overwrites the answer.
 * @param pose Takes the points to the mesh's frame.
 */
export function gridSearch(
  { origin, pitch, band, planes, starts, listed }: TriangleGrid,
  { rotation, translation }: Pose,
  kernels: Kernels = KERNELS,
): (points: Float64Array) => Float64Array {
  const [feet, frame] = [3 * SEARCH_CHUNK, 5 * SEARCH_CHUNK];
  const planesAt = frame + 16;
  const startsAt = planesAt + planes.length;
  const listedAt = startsAt + Math.ceil(starts.length / 2);
  const heap = kernels.memory(listedAt + Math.ceil(listed.length / 2));
  const shift = subtract(translation, origin);
  heap.set([...rotation.flatMap((row, axis) => [...row, shift[axis]]), 1 / pitch, band ** 2, starts.length - 2], frame);
  heap.set(planes, planesAt);
  new Int32Array(heap.buffer).set(starts, 2 * startsAt);
  new Int32Array(heap.buffer).set(listed, 2 * listedAt);
  return (points) => {
    heap.set(points);
    kernels.findTriangles(0, points.length / 3, frame, planesAt, startsAt, listedAt, feet);
    return heap.subarray(feet, feet + (2 * points.length) / 3);
  };
}

function planesOf({ mesh: { points, triangles }, normals }: Topology, origin: Vec3): Float64Array {
  const planes = sharedArray(Float64Array, (PLANES * triangles.length) / 3);
  const write = (at: number, x: number, y: number, z: number, vertex: number): void => {
    const length = Math.sqrt(x * x + y * y + z * z);
    planes[at] = x / length;
    planes[at + 4] = y / length;
    planes[at + 8] = z / length;
    for (let axis = 0; axis < 3; axis++)
      planes[at + 12] -= planes[at + 4 * axis] * (points[vertex + axis] - origin[axis]);
  };
  for (let corner = 0; corner < triangles.length; corner++) {
    const first = corner - (corner % 3);
    const from = 3 * triangles[corner];
    const to = 3 * triangles[nextCorner(corner)];
    const x = points[to] - points[from];
    const y = points[to + 1] - points[from + 1];
    const z = points[to + 2] - points[from + 2];
    const nx = normals[first];
    const ny = normals[first + 1];
    const nz = normals[first + 2];
    const at = PLANES * (first / 3);
    if (corner === first) write(at, nx, ny, nz, from);
    write(at + 1 + corner - first, y * nz - z * ny, z * nx - x * nz, x * ny - y * nx, from);
  }
  return planes;
}

/** Lists the buckets of the cubes that each triangle comes near, triangle after triangle. */
class Cover {
  buckets = new Int32Array(1024);
  private length = 0;
  private readonly block = new Int32Array(6);

  constructor(
    private readonly grid: Omit<TriangleGrid, 'starts' | 'listed'>,
    private readonly mask: number,
  ) {}

  /** Returns where its buckets end. */
  add({ mesh: { points, triangles } }: Topology, triangle: number): number {
    const { block } = this;
    const { origin, pitch, band } = this.grid;
    for (let axis = 0; axis < 3; axis++) {
      const a = points[3 * triangles[3 * triangle] + axis] - origin[axis];
      const b = points[3 * triangles[3 * triangle + 1] + axis] - origin[axis];
      const c = points[3 * triangles[3 * triangle + 2] + axis] - origin[axis];
      block[axis] = (Math.min(a, b, c) - band) / pitch - (SLACK - 1);
      block[axis + 3] = (Math.max(a, b, c) + band) / pitch + SLACK;
    }
    this.visit(PLANES * triangle, block[0], block[1], block[2], block[3], block[4], block[5]);
    return this.length;
  }

  /** The block runs from its first cube along each axis, up to the first that is not in it. */
  private visit(at: number, i0: number, j0: number, k0: number, i1: number, j1: number, k1: number): void {
    const longest = Math.max(i1 - i0, j1 - j0, k1 - k0);
    if ((i1 - i0) * (j1 - j0) * (k1 - k0) <= SMALL_BLOCK) {
      for (let i = i0; i < i1; i++)
        for (let j = j0; j < j1; j++)
          for (let k = k0; k < k1; k++) if (this.isNear(at, i, j, k, 1, 1, 1)) this.push(bucketOf(i, j, k, this.mask));
    } else if (this.isNear(at, i0, j0, k0, i1 - i0, j1 - j0, k1 - k0)) {
      const i = i1 - i0 === longest ? longest >> 1 : 0;
      const j = i === 0 && j1 - j0 === longest ? longest >> 1 : 0;
      const k = i + j === 0 ? longest >> 1 : 0;
      this.visit(at, i0, j0, k0, i1 - i, j1 - j, k1 - k);
      this.visit(at, i ? i1 - i : i0, j ? j1 - j : j0, k ? k1 - k : k0, i1, j1, k1);
    }
  }

  /** False only if a whole block lies more than the band beyond one of a triangle's planes. */
  private isNear(at: number, i: number, j: number, k: number, wide: number, deep: number, high: number): boolean {
    const { planes, pitch, band } = this.grid;
    for (let plane = at; plane < at + 4; plane++) {
      const x = planes[plane];
      const y = planes[plane + 4];
      const z = planes[plane + 8];
      const middle = pitch * (x * (i + wide / 2) + y * (j + deep / 2) + z * (k + high / 2)) + planes[plane + 12];
      const reach = (SLACK / 2) * pitch * (Math.abs(x) * wide + Math.abs(y) * deep + Math.abs(z) * high);
      if ((plane === at ? Math.abs(middle) : middle) > band + reach) return false;
    }
    return true;
  }

  private push(bucket: number): void {
    const { buckets } = this;
    if (this.length === buckets.length) (this.buckets = new Int32Array(2 * buckets.length)).set(buckets);
    this.buckets[this.length++] = bucket;
  }
}

/** A counting sort. @param ends Where each triangle's `buckets` end. */
function byBucket(buckets: Int32Array, ends: Int32Array, count: number): Pick<TriangleGrid, 'starts' | 'listed'> {
  const [starts, listed] = [sharedArray(Int32Array, count + 1), sharedArray(Int32Array, ends[ends.length - 1])];
  for (let entry = 0; entry < listed.length; entry++) starts[buckets[entry]]++;
  for (let bucket = 0; bucket < count; bucket++) starts[bucket + 1] += starts[bucket];
  for (let triangle = 0, entry = 0; triangle < ends.length; triangle++)
    for (; entry < ends[triangle]; entry++) listed[--starts[buckets[entry]]] = triangle;
  return { starts, listed };
}
