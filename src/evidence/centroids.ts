import { extent, type Region } from '../filter/region.js';
import { VOXEL, type Voxels } from './voxel-summary.js';

/** Voxels as weighted points in the region's own frame, whose origin is its low corner in x and y, and its middle in z. */
export class Centroids {
  readonly length: number;
  readonly counts: Float64Array;
  /** x, y, z of each. */
  readonly points: Float64Array;
  /** The covariances xx, xy, yy, xz, yz and zz of the points in each. */
  readonly spreads: Float64Array;

  constructor({ lattice, records }: Voxels, region: Region) {
    this.length = records.length / VOXEL;
    this.counts = new Float64Array(this.length);
    this.points = new Float64Array(3 * this.length);
    this.spreads = new Float64Array(6 * this.length);
    const { counts, points, spreads } = this;
    const [a, b, c] = [extent(region.x) / lattice.columns, extent(region.y) / lattice.rows, lattice.thickness];
    const level = extent(region.z) / 2;
    for (let k = 0, at = 0; k < this.length; k++, at += VOXEL) {
      const each = 1 / (counts[k] = records[at + 2]);
      const x = records[at + 3] * each;
      const y = records[at + 4] * each;
      const z = records[at + 5] * each;
      const i = Math.floor(records[at] / lattice.rows);
      points[3 * k] = a * (i + x);
      points[3 * k + 1] = b * (records[at] - i * lattice.rows + y);
      points[3 * k + 2] = c * (records[at + 1] + z) - level;
      spreads[6 * k] = a * a * (records[at + 6] * each - x * x);
      spreads[6 * k + 1] = a * b * (records[at + 7] * each - x * y);
      spreads[6 * k + 2] = b * b * (records[at + 8] * each - y * y);
      spreads[6 * k + 3] = a * c * (records[at + 9] * each - x * z);
      spreads[6 * k + 4] = b * c * (records[at + 10] * each - y * z);
      spreads[6 * k + 5] = c * c * (records[at + 11] * each - z * z);
    }
  }

  /** The variance of a voxel's points along a unit vector. */
  scatter(k: number, x: number, y: number, z: number): number {
    const s = this.spreads;
    const at = 6 * k;
    const square = x * x * s[at] + y * y * s[at + 2] + z * z * s[at + 5];
    return Math.max(0, square + 2 * (x * y * s[at + 1] + x * z * s[at + 3] + y * z * s[at + 4]));
  }
}
