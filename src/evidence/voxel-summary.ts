import { freshKernels } from '../linalg/kernels.js';
import { latticeShape } from '../filter/field.js';
import type { NetSize } from '../filter/net.js';
import { extent, type Region } from '../filter/region.js';
import type { Winding } from './unrolled.js';

/** The region is cut into columns, and each column into layers of one thickness. */
export interface VoxelLattice {
  readonly columns: number;
  readonly rows: number;
  readonly thickness: number;
  /** With this, the voxels are those of the region unrolled: see `unrolledRegion`. */
  readonly winding?: Winding;
}

/** Columns a side on a square region: two to the narrowest span that a net refines itself to. */
const COLUMNS = 256;
const COLUMNS_PER_SPAN = 2;
/** A voxel is at least this many sigmas, and this many of its widths, high. The surface then crosses few in a column. */
const [LAYER_SIGMAS, LAYER_WIDTHS] = [8, 2];

/** @param net The size of the net, if that is fixed. */
export function voxelLattice(region: Region, sigma: number, net?: NetSize): VoxelLattice {
  const [width, height] = [extent(region.x), extent(region.y)];
  const [columns, rows] = latticeShape(COLUMNS, width / height).map((nodes, side) =>
    Math.max(nodes - 1, COLUMNS_PER_SPAN * (net?.[side] ?? 0)),
  );
  const thickness = Math.max(LAYER_SIGMAS * sigma, LAYER_WIDTHS * Math.max(width / columns, height / rows));
  return { columns, rows, thickness };
}

/**
 * A voxel's record: its column, its layer and its count, then the sums of x, y, z, xx, xy, yy, xz, yz and zz over its
 * points. Those are measured from the voxel's own corner, in multiples of its sides.
 */
export const VOXEL = 12;

/** All that is kept of one scanner's points. It is plain data, and so can be saved or sent to a worker. */
export interface Voxels {
  readonly lattice: VoxelLattice;
  readonly records: Float64Array;
  /** The points that were offered, those that are in no voxel included. */
  readonly points: number;
  /** Those that were given up as strays when the voxels were full. The rest that are in no voxel lay outside the region. */
  readonly thinned?: number;
}

/** When the voxels come to this many for each column, each column keeps only its `KEPT` fullest. */
const [MOST, KEPT] = [5, 3];
const CHUNK = 2048;
/** Where the kernel's frame, its request for a voxel, the points and the chains' heads lie in its memory. */
const [FRAME, WANTED, POINTS, HEADS] = [0, 15, 24, 24 + 3 * CHUNK];

/**
 * Sums a stream of points into voxels. The result does not depend on their order, and its size is bounded by the
 * region's area. A stray point falls in a voxel of its own, where it can be judged once the surface is known.
 */
export class VoxelSummary {
  points = 0;
  private thinned = 0;
  private readonly heap: Float64Array;
  private readonly records: Float64Array;
  /** Each column's voxels form a chain. Links count from 1, and 0 ends a chain. */
  private readonly heads: Int32Array;
  private readonly links: Int32Array;
  /** The number of voxels that hold a point. */
  size = 0;

  /** @param margin How far outside the region a point may lie. */
  constructor(
    region: Region,
    readonly lattice: VoxelLattice,
    margin: number,
    private readonly kernels = freshKernels(),
  ) {
    const { columns, rows, thickness } = lattice;
    // All the room is taken at once. The system backs it with memory only as it fills.
    const count = 8 * Math.ceil((columns * rows) / 8);
    const [links, records] = [HEADS + count / 2, HEADS + ((1 + MOST) * count) / 2];
    this.heap = kernels.memory(records + VOXEL * MOST * count);
    this.heads = new Int32Array(this.heap.buffer, 8 * HEADS, columns * rows);
    this.links = new Int32Array(this.heap.buffer, 8 * links, MOST * count);
    this.records = this.heap.subarray(records, records + VOXEL * MOST * count);
    const sides = [region.x, region.y, region.z];
    const scales = [columns / extent(region.x), rows / extent(region.y), 1 / thickness];
    const [lowest, highest] = [
      scales.map((scale) => -margin * scale),
      sides.map((side, axis) => (extent(side) + margin) * scales[axis]),
    ];
    this.heap.set([...sides.map(([low]) => low), ...scales, ...lowest, ...highest, columns - 1, rows - 1, rows], FRAME);
  }

  /** The points that lay outside the region. They are not counted as they come, which would slow every point down. */
  get cropped(): number {
    let inside = this.thinned;
    for (let at = 2; at < VOXEL * this.size; at += VOXEL) inside += this.records[at];
    return this.points - inside;
  }

  /** Takes in x, y, z triples. Those outside the region, or not finite, are only counted. */
  add(points: Float32Array | Float64Array): void {
    const { heap, kernels } = this;
    const single = points instanceof Float32Array;
    const inbox = single ? new Float32Array(heap.buffer, 8 * POINTS, 3 * CHUNK) : heap.subarray(POINTS);
    const [links, records] = [this.links.byteOffset / 8, this.records.byteOffset / 8];
    for (let start = 0; start < points.length; start += 3 * CHUNK) {
      const chunk = points.subarray(start, start + 3 * CHUNK);
      const count = chunk.length / 3;
      inbox.set(chunk);
      for (
        let k = 0;
        (k = kernels.sumVoxels(POINTS, Number(single), k, count, FRAME, HEADS, links, records)) < count;
      ) {
        this.open(heap[WANTED], heap[WANTED + 1]);
      }
    }
    this.points += points.length / 3;
  }

  /** Takes in voxels that were summed on the same lattice. */
  merge({ records, points, thinned = 0 }: Voxels): void {
    for (let from = 0; from < records.length; from += VOXEL) {
      let link = this.heads[records[from]];
      while (link !== 0 && this.records[VOXEL * link - VOXEL + 1] !== records[from + 1]) link = this.links[link - 1];
      const to = VOXEL * (link || this.open(records[from], records[from + 1])) - VOXEL;
      for (let k = 2; k < VOXEL; k++) this.records[to + k] += records[from + k];
    }
    this.points += points;
    this.thinned += thinned;
  }

  /** A copy. */
  voxels(): Voxels {
    const { lattice, points, thinned } = this;
    return { lattice, records: this.records.slice(0, VOXEL * this.size), points, thinned };
  }

  /** Adds an empty voxel at the end of its chain, since the surface is likelier than a stray to have come first. */
  private open(column: number, layer: number): number {
    if (this.size === this.links.length) this.dropThinnest();
    const { heads, links, records } = this;
    records[VOXEL * this.size] = column;
    records[VOXEL * this.size + 1] = layer;
    let last = heads[column];
    while (last !== 0 && links[last - 1] !== 0) last = links[last - 1];
    if (last === 0) heads[column] = ++this.size;
    else links[last - 1] = ++this.size;
    return this.size;
  }

  private dropThinnest(): void {
    const { heads, links, records, size } = this;
    const count = (link: number): number => records[VOXEL * link - VOXEL + 2];
    for (const head of heads) {
      const chain: number[] = [];
      for (let link = head; link !== 0; link = links[link - 1]) chain.push(link);
      for (const link of chain.sort((a, b) => count(b) - count(a)).slice(KEPT)) {
        this.thinned += count(link);
        records[VOXEL * link - VOXEL + 2] = 0;
      }
    }
    heads.fill(0);
    links.fill(0);
    this.size = 0;
    for (let from = 0; from < VOXEL * size; from += VOXEL) {
      if (records[from + 2] === 0) continue;
      records.copyWithin(VOXEL * this.open(records[from], records[from + 1]) - VOXEL, from, from + VOXEL);
    }
    records.fill(0, VOXEL * this.size);
  }
}
