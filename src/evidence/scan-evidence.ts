import type { Surface } from '../spline/surface.js';
import { CellSums } from '../filter/cell-sums.js';
import { Centroids } from './centroids.js';
import { Misfit } from './misfit.js';
import type { Net } from '../filter/net.js';
import type { NormalEquations } from '../filter/normal-equations.js';
import { extent, type Region } from '../filter/region.js';
import { findStrays } from './strays.js';
import type { Voxels } from './voxel-summary.js';

export interface ScannerErrors {
  /** The noise of a point. */
  readonly sigma: number;
  /** One standard deviation of the error that neighbouring points share, and that no number of them averages out. */
  readonly systematic: number;
}

export interface ScanState {
  readonly voxels: Voxels;
  readonly errors: ScannerErrors;
}

/** The square of a normal's z is taken to be at least this, which is a slope of 60 degrees. */
export const STEEPEST = 0.25;

/** What one scanner's voxels say about a height field, and how well a surface agrees with them. */
export class ScanEvidence {
  readonly centroids: Centroids;
  /** u and v of each centroid. */
  readonly places: Float64Array;
  strays: Uint8Array;
  /** Of the points that passed the gate, at the last review. */
  misfit?: Misfit;
  private readonly heights: Float64Array;
  private readonly weights: Float64Array;
  private summed?: NormalEquations;

  constructor(
    private readonly voxels: Voxels,
    readonly errors: ScannerErrors,
    private readonly region: Region,
  ) {
    const { length, points, counts } = (this.centroids = new Centroids(voxels, region));
    const [width, height] = [extent(region.x), extent(region.y)];
    this.places = new Float64Array(2 * length);
    this.heights = new Float64Array(length);
    this.weights = new Float64Array(length);
    this.strays = new Uint8Array(length);
    for (let k = 0; k < length; k++) {
      this.places[2 * k] = points[3 * k] / width;
      this.places[2 * k + 1] = points[3 * k + 1] / height;
      this.heights[k] = points[3 * k + 2];
      this.weights[k] = counts[k] / errors.sigma ** 2;
    }
  }

  /** The number of points in the model. */
  get kept(): number {
    return this.centroids.counts.reduce((sum, count, k) => (this.strays[k] ? sum : sum + count), 0);
  }

  /** Outside the region, or strays. */
  get rejected(): number {
    return this.voxels.points - this.kept;
  }

  forEachKept(visit: (u: number, v: number) => void): void {
    const { places, strays } = this;
    for (let k = 0; k < strays.length; k++) if (!strays[k]) visit(places[2 * k], places[2 * k + 1]);
  }

  equations(net: Net): NormalEquations {
    if (this.summed?.net === net) return this.summed;
    const { places, heights, weights, strays } = this;
    return (this.summed = CellSums.gather(net, 1, (sums) => {
      for (let k = 0; k < strays.length; k++) {
        if (!strays[k]) sums.add(places[2 * k], places[2 * k + 1], 0, 0, heights[k], weights[k]);
      }
    }));
  }

  /**
   * Holds every voxel against the surface as this scanner sees it. Each is gated afresh, so that none is lost to a
   * surface that was still too coarse. Returns the share of the voxels whose verdict changed.
   */
  review(surface: Surface, net: Net): number {
    const { centroids, places, heights, weights, region } = this;
    const { length, counts, points, spreads } = centroids;
    const [width, height] = [extent(region.x), extent(region.y)];
    const level = (region.z[0] + region.z[1]) / 2;
    const [distances, scatters, jet] = [new Float64Array(length), new Float64Array(length), new Float64Array(6)];
    for (let k = 0; k < length; k++) {
      surface.heightDerivatives(places[2 * k], places[2 * k + 1], jet);
      const [slopeX, slopeY] = [jet[1] / width, jet[2] / height];
      const up = 1 / Math.sqrt(1 + slopeX * slopeX + slopeY * slopeY);
      // The centroid of a curved patch lies off the patch, by this much.
      const sag =
        (jet[3] * spreads[6 * k]) / (2 * width * width) +
        (jet[4] * spreads[6 * k + 1]) / (width * height) +
        (jet[5] * spreads[6 * k + 2]) / (2 * height * height);
      heights[k] = points[3 * k + 2] - sag;
      distances[k] = up * (heights[k] + level - jet[0]);
      scatters[k] = centroids.scatter(k, -slopeX * up, -slopeY * up, up);
      weights[k] = counts[k] * Math.max(up * up, STEEPEST);
    }

    const before = this.strays;
    const strays = (this.strays = findStrays({ places, distances, counts }, this.errors.sigma, width / height));
    const misfit = (this.misfit = new Misfit(net));
    let changed = 0;
    for (let k = 0; k < length; k++) {
      changed += strays[k] ^ before[k];
      if (!strays[k]) misfit.add(places[2 * k], places[2 * k + 1], distances[k], counts[k], scatters[k]);
    }
    const variance = this.errors.sigma ** 2 + misfit.size(this.errors.sigma) ** 2;
    for (let k = 0; k < length; k++) weights[k] /= variance;
    this.summed = undefined;
    return changed / (length || 1);
  }
}
