import { extent, type Region } from '../filter/region.js';
import type { Vec3 } from '../linalg/vector.js';
import { VOXEL, type Voxels } from './voxel-summary.js';

/** How a voxel's points lie on a surface. */
export interface Seating {
  /** Between the surface's normal and the direction of the offsets. */
  cosine: number;
  /** The centroid of a curved patch lies off the patch, by this offset. */
  sag: number;
  /** The variance of the points along the surface's normal. */
  scatter: number;
}

/** Voxels as weighted points in work coordinates. They know nothing of any chart, so all faces can share them. */
export class Centroids {
  readonly counts: Float64Array;
  /** x, y, z of each. */
  readonly points: Float64Array;
  /** The covariances xx, xy, yy, xz, yz and zz of the points in each. */
  private readonly spreads: Float64Array;

  private constructor(readonly length: number) {
    this.counts = new Float64Array(length);
    this.points = new Float64Array(3 * length);
    this.spreads = new Float64Array(6 * length);
  }

  /** @param region The one that the voxels were summed in. */
  static of({ lattice, records }: Voxels, region: Region): Centroids {
    const centroids = new Centroids(records.length / VOXEL);
    const { length, counts, points, spreads } = centroids;
    const [a, b, c] = [extent(region.x) / lattice.columns, extent(region.y) / lattice.rows, lattice.thickness];
    const [left, front, floor] = [region.x[0], region.y[0], region.z[0]];
    for (let k = 0, at = 0; k < length; k++, at += VOXEL) {
      const each = 1 / (counts[k] = records[at + 2]);
      const x = records[at + 3] * each;
      const y = records[at + 4] * each;
      const z = records[at + 5] * each;
      const i = Math.floor(records[at] / lattice.rows);
      points[3 * k] = left + a * (i + x);
      points[3 * k + 1] = front + b * (records[at] - i * lattice.rows + y);
      points[3 * k + 2] = floor + c * (records[at + 1] + z);
      spreads[6 * k] = a * a * (records[at + 6] * each - x * x);
      spreads[6 * k + 1] = a * b * (records[at + 7] * each - x * y);
      spreads[6 * k + 2] = b * b * (records[at + 8] * each - y * y);
      spreads[6 * k + 3] = a * c * (records[at + 9] * each - x * z);
      spreads[6 * k + 4] = b * c * (records[at + 10] * each - y * z);
      spreads[6 * k + 5] = c * c * (records[at + 11] * each - z * z);
    }
    return centroids;
  }

  /** Each of the chosen x, y, z triples as a voxel of its own. */
  static ofPoints(points: Float64Array, chosen: readonly number[]): Centroids {
    const centroids = new Centroids(chosen.length);
    centroids.counts.fill(1);
    chosen.forEach((k, n) => centroids.points.set(points.subarray(3 * k, 3 * k + 3), 3 * n));
    return centroids;
  }

  /** A copy of the chosen ones. */
  subset(chosen: ArrayLike<number>): Centroids {
    const some = new Centroids(chosen.length);
    for (let n = 0; n < chosen.length; n++) {
      const k = chosen[n];
      some.counts[n] = this.counts[k];
      for (let d = 0; d < 3; d++) some.points[3 * n + d] = this.points[3 * k + d];
      for (let d = 0; d < 6; d++) some.spreads[6 * n + d] = this.spreads[6 * k + d];
    }
    return some;
  }

  /** The variance of a voxel's points along a unit vector. */
  scatter(k: number, x: number, y: number, z: number): number {
    return Math.max(0, this.covariance(k, x, y, z, x, y, z));
  }

  /**
   * @param s The surface's derivatives under the voxel, as `Patch.derivatives` writes them.
   * @param n The direction in which offsets are measured there.
   */
  against(k: number, s: Float64Array, n: Vec3, result: Seating): void {
    // m = Su × Sv is the normal. a = Sv × n and b = n × Su, divided by m · n, are the gradients of u and v in space.
    const mx = s[4] * s[8] - s[5] * s[7];
    const my = s[5] * s[6] - s[3] * s[8];
    const mz = s[3] * s[7] - s[4] * s[6];
    const ax = s[7] * n[2] - s[8] * n[1];
    const ay = s[8] * n[0] - s[6] * n[2];
    const az = s[6] * n[1] - s[7] * n[0];
    const bx = n[1] * s[5] - n[2] * s[4];
    const by = n[2] * s[3] - n[0] * s[5];
    const bz = n[0] * s[4] - n[1] * s[3];
    const volume = mx * n[0] + my * n[1] + mz * n[2];
    const square = mx * mx + my * my + mz * mz;
    const bending =
      (mx * s[9] + my * s[10] + mz * s[11]) * this.covariance(k, ax, ay, az, ax, ay, az) +
      2 * (mx * s[12] + my * s[13] + mz * s[14]) * this.covariance(k, ax, ay, az, bx, by, bz) +
      (mx * s[15] + my * s[16] + mz * s[17]) * this.covariance(k, bx, by, bz, bx, by, bz);
    result.cosine = volume / Math.sqrt(square);
    result.sag = bending / (2 * volume * volume * volume);
    result.scatter = this.scatter(k, mx, my, mz) / square;
  }

  /** Between a voxel's points as measured along (x, y, z) and along (p, q, r). */
  private covariance(k: number, x: number, y: number, z: number, p: number, q: number, r: number): number {
    const s = this.spreads;
    const at = 6 * k;
    return (
      x * (p * s[at] + q * s[at + 1] + r * s[at + 3]) +
      y * (p * s[at + 1] + q * s[at + 2] + r * s[at + 4]) +
      z * (p * s[at + 3] + q * s[at + 4] + r * s[at + 5])
    );
  }
}
