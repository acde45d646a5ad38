import { extent, type Region } from './region.js';

/** The region is cut into columns, and each column into layers of one thickness. */
export interface VoxelLattice {
  readonly columns: number;
  readonly rows: number;
  readonly thickness: number;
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
}

/** When the voxels come to this many for each column, each column keeps only its `KEPT` fullest. */
const [MOST, KEPT] = [5, 3];
const FIRST_CAPACITY = 1024;

/**
 * Sums a stream of points into voxels. The result does not depend on their order, and its size is bounded by the
 * region's area. A stray point falls in a voxel of its own, where it can be judged once the surface is known.
 */
export class VoxelSummary {
  points = 0;
  private records: Float64Array;
  /** Each column's voxels form a chain. Links count from 1, and 0 ends a chain. */
  private readonly heads: Int32Array;
  private links: Int32Array;
  private size = 0;

  /** @param margin How far outside the region a point may lie. */
  constructor(
    private readonly region: Region,
    readonly lattice: VoxelLattice,
    private readonly margin: number,
  ) {
    this.heads = new Int32Array(lattice.columns * lattice.rows);
    this.records = new Float64Array(VOXEL * FIRST_CAPACITY);
    this.links = new Int32Array(FIRST_CAPACITY);
  }

  /** Takes in x, y, z triples. Those outside the region, or not finite, are only counted. */
  add(points: Float32Array | Float64Array): void {
    const { region, margin, heads } = this;
    const { columns, rows, thickness } = this.lattice;
    const [x0, y0, z0] = [region.x[0], region.y[0], region.z[0]];
    const [perX, perY, perZ] = [columns / extent(region.x), rows / extent(region.y), 1 / thickness];
    const [width, depth, height] = [extent(region.x) + margin, extent(region.y) + margin, extent(region.z) + margin];
    let { records, links } = this;
    for (let at = 0; at < points.length; at += 3) {
      let x = points[at] - x0;
      let y = points[at + 1] - y0;
      let z = points[at + 2] - z0;
      if (!(x >= -margin && x <= width && y >= -margin && y <= depth && z >= -margin && z <= height)) continue;
      const i = Math.max(0, Math.min(columns - 1, (x * perX) | 0));
      const j = Math.max(0, Math.min(rows - 1, (y * perY) | 0));
      const layer = Math.floor(z * perZ);
      x = x * perX - i;
      y = y * perY - j;
      z = z * perZ - layer;
      let link = heads[i * rows + j];
      while (link !== 0 && records[VOXEL * link - VOXEL + 1] !== layer) link = links[link - 1];
      if (link === 0) {
        link = this.open(i * rows + j, layer);
        ({ records, links } = this);
      }
      const to = VOXEL * link - VOXEL;
      records[to + 2]++;
      records[to + 3] += x;
      records[to + 4] += y;
      records[to + 5] += z;
      records[to + 6] += x * x;
      records[to + 7] += x * y;
      records[to + 8] += y * y;
      records[to + 9] += x * z;
      records[to + 10] += y * z;
      records[to + 11] += z * z;
    }
    this.points += points.length / 3;
  }

  /** Takes in voxels that were summed on the same lattice. */
  merge({ records, points }: Voxels): void {
    for (let from = 0; from < records.length; from += VOXEL) {
      let link = this.heads[records[from]];
      while (link !== 0 && this.records[VOXEL * link - VOXEL + 1] !== records[from + 1]) link = this.links[link - 1];
      const to = VOXEL * (link || this.open(records[from], records[from + 1])) - VOXEL;
      for (let k = 2; k < VOXEL; k++) this.records[to + k] += records[from + k];
    }
    this.points += points;
  }

  /** A copy. */
  voxels(): Voxels {
    return { lattice: this.lattice, records: this.records.slice(0, VOXEL * this.size), points: this.points };
  }

  /** Adds an empty voxel at the end of its chain, since the surface is likelier than a stray to have come first. */
  private open(column: number, layer: number): number {
    if (this.size === this.links.length) this.makeRoom();
    const { heads, links, records } = this;
    records[VOXEL * this.size] = column;
    records[VOXEL * this.size + 1] = layer;
    let last = heads[column];
    while (last !== 0 && links[last - 1] !== 0) last = links[last - 1];
    if (last === 0) heads[column] = ++this.size;
    else links[last - 1] = ++this.size;
    return this.size;
  }

  private makeRoom(): void {
    const most = Math.max(FIRST_CAPACITY, MOST * this.heads.length);
    if (this.size >= most) return this.dropThinnest();
    const { records, links } = this;
    this.links = new Int32Array(Math.min(most, 2 * this.size));
    this.records = new Float64Array(VOXEL * this.links.length);
    this.links.set(links);
    this.records.set(records);
  }

  private dropThinnest(): void {
    const { heads, links, records, size } = this;
    const count = (link: number): number => records[VOXEL * link - VOXEL + 2];
    for (const head of heads) {
      const chain: number[] = [];
      for (let link = head; link !== 0; link = links[link - 1]) chain.push(link);
      for (const link of chain.sort((a, b) => count(b) - count(a)).slice(KEPT)) records[VOXEL * link - VOXEL + 2] = 0;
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
