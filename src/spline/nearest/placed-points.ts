import type { Kernels } from '../../linalg/kernels.js';
import { ROW } from '../../linalg/plain-point-kernels.js';
import { tableSize, writeTable } from '../basis-table.js';
import type { Basis } from '../basis.js';

export type Sides = readonly [width: number, height: number];

/** So many points and their rows fit the processor's first cache. */
export const CHUNK = 256;
/** In the kernels' memory: a chunk's triples, their rows, and the table for u. */
export const [POINTS, PLACES, TABLE_U] = [0, 3 * CHUNK, (3 + ROW) * CHUNK];

/** Finds the cells of x, y, z triples over a rectangle, in the kernels' memory. Nothing else may use that meanwhile. */
export class PlacedPoints {
  readonly heap: Float64Array;
  readonly tableV: number;
  /** Where the caller's own room begins. It is at the start of a cache line. */
  readonly free: number;

  constructor(
    { u, v }: { readonly u: Basis; readonly v: Basis },
    private readonly sides: Sides,
    room: number,
    private readonly kernels: Kernels,
  ) {
    this.tableV = TABLE_U + tableSize(u);
    this.free = 8 * Math.ceil((this.tableV + tableSize(v)) / 8);
    this.heap = kernels.memory(this.free + room);
    writeTable(u, this.heap, TABLE_U);
    writeTable(v, this.heap, this.tableV);
  }

  inChunks(points: Float64Array, visit: (count: number, first: number) => void): void {
    const { heap, kernels, tableV } = this;
    const [width, height] = this.sides;
    for (let first = 0; 3 * first < points.length; first += CHUNK) {
      const chunk = points.subarray(3 * first, 3 * (first + CHUNK));
      heap.set(chunk, POINTS);
      kernels.placePoints(POINTS, chunk.length / 3, TABLE_U, tableV, width, height, PLACES);
      visit(chunk.length / 3, first);
    }
  }
}
