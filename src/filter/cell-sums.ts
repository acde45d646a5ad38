import { KERNELS, type Kernels } from '../linalg/kernels.js';
import { ROW } from '../linalg/plain-point-kernels.js';
import { tableSize, writeTable } from '../spline/basis-table.js';
import { PlacedPoints, PLACES, type Sides } from '../spline/nearest/placed-points.js';
import { addMoments } from './cell-moments.js';
import type { Net } from './net.js';
import { NormalEquations } from './normal-equations.js';

const CHUNK = 512;

export interface CellMoments {
  /** As `sumCells` leaves them. */
  readonly sums: Float64Array;
  readonly count: number;
  readonly offsetSquares: number;
}

export const equationsOf = (net: Net, axes: number, { sums, count, offsetSquares }: CellMoments): NormalEquations =>
  addMoments(Object.assign(new NormalEquations(net), { count, offsetSquares }), sums, axes);

/** `CellSums.moments` for x, y, z triples of weight 1 over a rectangle, by quicker kernels. */
export function heightMoments(net: Net, points: Float64Array, sides: Sides, kernels = KERNELS): CellMoments {
  const placed = new PlacedPoints(net, sides, 72 * net.cells, kernels);
  const sums = placed.heap.subarray(placed.free, placed.free + 72 * net.cells).fill(0);
  let offsetSquares = 0;
  placed.inChunks(points, (count) => (offsetSquares += kernels.sumHeights(PLACES, count, placed.free)));
  return { sums, count: points.length / 3, offsetSquares };
}

/**
 * Gathers points for the filter's batch mode as power moments in each cell's local coordinates.
 * A point costs a few dozen multiply-adds in one small block of memory, and the memory does not grow with the points.
 */
export class CellSums {
  private readonly heap: Float64Array;
  private readonly tableV: number;
  private readonly sums: number;
  private readonly end: number;
  private row = 0;
  private count = 0;
  private offsetSquares = 0;

  private constructor(
    net: Net,
    private readonly axes: number,
    private readonly kernels: Kernels,
  ) {
    this.tableV = ROW * CHUNK + tableSize(net.u);
    this.sums = 8 * Math.ceil((this.tableV + tableSize(net.v)) / 8);
    this.end = this.sums + (56 + 16 * axes) * net.cells;
    this.heap = kernels.memory(this.end).fill(0, this.sums, this.end);
    writeTable(net.u, this.heap, ROW * CHUNK);
    writeTable(net.v, this.heap, this.tableV);
  }

  /**
   * @param axes 1 for points that lie straight above the base surface, and otherwise 3.
   * @param feed Adds the points. The sums are in the kernels' memory, so it must not call on those for anything else.
   */
  static gather(net: Net, axes: 1 | 3, feed: (sums: CellSums) => void, kernels = KERNELS): NormalEquations {
    return equationsOf(net, axes, CellSums.moments(net, axes, feed, kernels));
  }

  /** The same as moments, which can be added to those of other points. They are valid until the kernels are next used. */
  static moments(net: Net, axes: 1 | 3, feed: (sums: CellSums) => void, kernels = KERNELS): CellMoments {
    const gathered = new CellSums(net, axes, kernels);
    feed(gathered);
    gathered.flush();
    const { heap, sums, end, count, offsetSquares } = gathered;
    return { sums: heap.subarray(sums, end), count, offsetSquares };
  }

  /** Adds a point at (u, v) that lies (dx, dy, dz) from the base surface. */
  add(u: number, v: number, dx: number, dy: number, dz: number, weight: number): void {
    const { heap, row } = this;
    heap[row] = u;
    heap[row + 1] = v;
    heap[row + 2] = weight;
    heap[row + 3] = dz;
    heap[row + 4] = dy;
    heap[row + 5] = dx;
    if ((this.row += ROW) === ROW * CHUNK) this.flush();
  }

  private flush(): void {
    const { heap, row } = this;
    this.kernels.sumCells(0, row / ROW, ROW * CHUNK, this.tableV, this.sums, this.axes);
    let squares = 0;
    for (let at = 0; at < row; at += ROW) squares += heap[at + 2] * heap[at + 3] * heap[at + 3];
    this.offsetSquares += squares;
    this.count += row / ROW;
    this.row = 0;
  }
}
