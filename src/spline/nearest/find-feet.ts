import { KERNELS, type Kernels } from '../../linalg/kernels.js';
import { patchesSize, ROW } from '../../linalg/plain-point-kernels.js';
import { dot, pointAt, subtract, type Vec3 } from '../../linalg/vector.js';
import { tableSize, writeTable } from '../basis-table.js';
import { closestPoint, descend, type Foot } from './closest-point.js';
import type { Patch } from '../patch.js';
import { Surface } from '../surface.js';

export interface FootSearch {
  /** The numbers of the points to project. The default is all. */
  readonly chosen?: Uint32Array;
  /** Receives each point's distance, which is positive on the side of the normal. */
  readonly distances?: Float32Array | Float64Array;
  /** A point further than this from its foot may be nearer to another fold, and is looked for over the whole surface. */
  readonly far?: number;
  /** Spares that search where the foot is known to be the nearest. */
  readonly isNearest?: (point: Vec3, distance: number) => boolean;
  /** The size of the cloud that these points are a part of. A large one is searched less finely. */
  readonly outOf?: number;
  readonly kernels?: Kernels;
}

/** The rows that the kernel takes at a time. */
const CHUNK = 1024;
/** The last step of a search, in spans. It bounds a distance's relative error, times the turn of the normal over a span. */
const [FINE, COARSE] = [0.003, 0.1];
const COARSE_FROM = 500_000;

export const precisionFor = (points: number): number => (points < COARSE_FROM ? FINE : COARSE);

/** Moves each point's u and v to its foot on the surface, and returns the RMS distance. */
export function findFeet(
  surface: Patch,
  points: Float64Array,
  parameters: Float64Array,
  search: FootSearch = {},
): number {
  const { chosen, distances } = search;
  const count = chosen?.length ?? points.length / 3;
  const { heap, settle } = footKernel(surface, search, precisionFor(search.outOf ?? count));
  let squares = 0;
  for (let start = 0; start < count; start += CHUNK) {
    const end = Math.min(count, start + CHUNK);
    load(heap, points, parameters, start, end, chosen);
    settle(end - start);
    squares += store(heap, parameters, start, end, chosen, distances);
  }
  return Math.sqrt(squares / count);
}

function load(
  heap: Float64Array,
  points: Float64Array,
  parameters: Float64Array,
  from: number,
  to: number,
  chosen?: Uint32Array,
): void {
  for (let n = from, row = 0; n < to; n++, row += ROW) {
    const k = chosen ? chosen[n] : n;
    heap[row] = points[3 * k];
    heap[row + 1] = points[3 * k + 1];
    heap[row + 2] = points[3 * k + 2];
    heap[row + 3] = parameters[2 * k];
    heap[row + 4] = parameters[2 * k + 1];
  }
}

/** Returns the sum of the squared distances. */
function store(
  heap: Float64Array,
  parameters: Float64Array,
  from: number,
  to: number,
  chosen?: Uint32Array,
  distances?: FootSearch['distances'],
): number {
  let squares = 0;
  for (let n = from, row = 0; n < to; n++, row += ROW) {
    const k = chosen ? chosen[n] : n;
    parameters[2 * k] = heap[row + 3];
    parameters[2 * k + 1] = heap[row + 4];
    if (distances) distances[k] = heap[row + 5];
    squares += heap[row + 5] * heap[row + 5];
  }
  return squares;
}

/** The heap starts with room for a chunk of rows of x, y, z, u and v. `settle` moves so many to their feet, and adds their distances. */
function footKernel(
  surface: Patch,
  search: FootSearch,
  precision: number,
): { heap: Float64Array; settle: (rows: number) => void } {
  const { far = Infinity, kernels = KERNELS } = search;
  // Only a bicubic surface has a kernel. For any other, every point is left to the slow search.
  if (!(surface instanceof Surface)) {
    const heap = new Float64Array(ROW * CHUNK);
    const settle = (rows: number): void => {
      for (let row = 0; row < ROW * rows; row += ROW) searchSlowly(surface, heap.subarray(row, row + ROW), search);
    };
    return { heap, settle };
  }
  const [columns, cells] = [surface.v.count, surface.u.spans * surface.v.spans];
  const tableU = ROW * CHUNK;
  const tableV = tableU + tableSize(surface.u);
  const controls = tableV + tableSize(surface.v);
  const patches = controls + surface.controls.length;
  const heap = kernels.memory(patches + patchesSize(cells)).fill(0, patches, patches + Math.ceil(cells / 8));
  writeTable(surface.u, heap, tableU);
  writeTable(surface.v, heap, tableV);
  heap.set(surface.controls, controls);
  const settle = (rows: number): void => {
    kernels.findFeet(0, rows, tableU, tableV, controls, columns, precision, patches);
    for (let row = 0; (row = nextUnsettled(heap, row, ROW * rows, far)) < ROW * rows; row += ROW)
      searchSlowly(surface, heap.subarray(row, row + ROW), search);
  };
  return { heap, settle };
}

function nextUnsettled(heap: Float64Array, row: number, end: number, far: number): number {
  while (row < end && Math.abs(heap[row + 5]) <= far) row += ROW;
  return row;
}

function searchSlowly(surface: Patch, row: Float64Array, { far = Infinity, isNearest }: FootSearch): void {
  const point = pointAt(row, 0);
  let foot: Foot = descend(surface, ...point, { u: row[3], v: row[4], distance: 0 });
  if (foot.distance > far && !isNearest?.(point, foot.distance)) {
    const other = closestPoint(surface, point);
    if (other.distance < foot.distance) foot = other;
  }
  const above = dot(subtract(point, surface.point(foot.u, foot.v)), surface.normal(foot.u, foot.v)) >= 0;
  row.set([foot.u, foot.v, above ? foot.distance : -foot.distance], 3);
}
