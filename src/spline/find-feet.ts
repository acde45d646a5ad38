import { KERNELS, type Kernels } from '../linalg/kernels.js';
import { ROW } from '../linalg/plain-point-kernels.js';
import { dot, pointAt, subtract } from '../linalg/vector.js';
import { tableSize, writeTable } from './basis-table.js';
import { closestPoint, descend, type Foot } from './closest-point.js';
import type { Patch } from './patch.js';
import { Surface } from './surface.js';

export interface FootSearch {
  /** The numbers of the points to project. The default is all. */
  readonly chosen?: Uint32Array;
  /** Receives each point's distance, which is positive on the side of the normal. */
  readonly distances?: Float32Array | Float64Array;
  /** A point further than this from its foot may be nearer to another fold, and is looked for over the whole surface. */
  readonly far?: number;
  /** The size of the cloud that these points are a part of. A large one is searched less finely. */
  readonly outOf?: number;
  /** If the surface has x = width · u and y = height · v, and the points start straight above their u and v. That is quicker. */
  readonly heightsOver?: readonly [width: number, height: number];
  readonly kernels?: Kernels;
}

const CHUNK = 1024;
/** The last step of a search, in spans. It bounds a distance's relative error, times the turn of the normal over a span. */
const [FINE, COARSE] = [0.003, 0.1];
const COARSE_FROM = 500_000;

/** Moves each point's u and v to its foot on the surface, and returns the RMS distance. */
export function findFeet(
  surface: Patch,
  points: Float64Array,
  parameters: Float64Array,
  search: FootSearch = {},
): number {
  const { chosen, distances, far = Infinity, kernels = KERNELS } = search;
  const count = chosen?.length ?? points.length / 3;
  const { heap, descendAll } = kernelFor(
    surface,
    kernels,
    (search.outOf ?? count) < COARSE_FROM ? FINE : COARSE,
    search.heightsOver,
  );

  const load = (start: number, size: number): void => {
    for (let n = 0, row = 0; n < size; n++, row += ROW) {
      const k = chosen ? chosen[start + n] : start + n;
      heap[row] = points[3 * k];
      heap[row + 1] = points[3 * k + 1];
      heap[row + 2] = points[3 * k + 2];
      heap[row + 3] = parameters[2 * k];
      heap[row + 4] = parameters[2 * k + 1];
    }
  };
  const store = (start: number, size: number): number => {
    let squares = 0;
    for (let n = 0, row = 0; n < size; n++, row += ROW) {
      const k = chosen ? chosen[start + n] : start + n;
      parameters[2 * k] = heap[row + 3];
      parameters[2 * k + 1] = heap[row + 4];
      if (distances) distances[k] = heap[row + 5];
      squares += heap[row + 5] * heap[row + 5];
    }
    return squares;
  };

  let squares = 0;
  for (let start = 0; start < count; start += CHUNK) {
    const size = Math.min(CHUNK, count - start);
    load(start, size);
    descendAll(size);
    for (let row = 0; (row = nextUnsettled(heap, row, ROW * size, far)) < ROW * size; row += ROW)
      searchSlowly(surface, heap.subarray(row, row + ROW), far);
    squares += store(start, size);
  }
  return Math.sqrt(squares / count);
}

/** Only a bicubic surface has a kernel. For any other, every point is left to the slow search. */
function kernelFor(
  surface: Patch,
  kernels: Kernels,
  precision: number,
  heightsOver: FootSearch['heightsOver'],
): { heap: Float64Array; descendAll: (rows: number) => void } {
  if (!(surface instanceof Surface)) {
    const heap = new Float64Array(ROW * CHUNK);
    return { heap, descendAll: () => heap.forEach((_, at) => at % ROW === 5 && (heap[at] = NaN)) };
  }
  const tableU = ROW * CHUNK;
  const tableV = tableU + tableSize(surface.u);
  const controls = tableV + tableSize(surface.v);
  const heap = kernels.memory(controls + surface.controls.length);
  writeTable(surface.u, heap, tableU);
  writeTable(surface.v, heap, tableV);
  heap.set(surface.controls, controls);
  return {
    heap,
    descendAll: heightsOver
      ? (rows) =>
          kernels.findFeetOnHeights(0, rows, tableU, tableV, controls, surface.v.count, precision, ...heightsOver)
      : (rows) => kernels.findFeet(0, rows, tableU, tableV, controls, surface.v.count, precision),
  };
}

function nextUnsettled(heap: Float64Array, row: number, end: number, far: number): number {
  while (row < end && Math.abs(heap[row + 5]) <= far) row += ROW;
  return row;
}

function searchSlowly(surface: Patch, row: Float64Array, far: number): void {
  const point = pointAt(row, 0);
  let foot: Foot = descend(surface, ...point, { u: row[3], v: row[4], distance: 0 });
  if (foot.distance > far) {
    const other = closestPoint(surface, point);
    if (other.distance < foot.distance) foot = other;
  }
  const above = dot(subtract(point, surface.point(foot.u, foot.v)), surface.normal(foot.u, foot.v)) >= 0;
  row.set([foot.u, foot.v, above ? foot.distance : -foot.distance], 3);
}
