import { CellSums } from '../filter/cell-sums.js';
import { aspectOf, type Chart } from '../filter/chart.js';
import type { Net } from '../filter/net.js';
import type { NormalEquations } from '../filter/normal-equations.js';
import type { OffsetSurface } from '../filter/offset-surface.js';
import { STEEPEST } from '../filter/tuning.js';
import { pointAt } from '../linalg/vector.js';
import type { Centroids } from './centroids.js';
import { Misfit } from './misfit.js';
import { findStrays } from './strays.js';
import { thinned } from './trace.js';
import type { Voxels } from './voxel-summary.js';
import { Wander } from './wander.js';

export interface ScannerErrors {
  /** The noise of a point. */
  readonly sigma: number;
  /** One standard deviation of the error that neighbouring points share, and that no number of them averages out. */
  readonly systematic: number;
}

/** All that one scanner has seen, as plain data. */
export interface ScanState {
  readonly voxels: Voxels;
  readonly errors: ScannerErrors;
}

/** Some or all of one scanner's voxels. */
export interface Scan {
  readonly centroids: Centroids;
  readonly errors: ScannerErrors;
}

/** What one scanner's voxels say about the offsets from a chart, and how well a surface agrees with them. */
export class ScanEvidence implements Scan {
  /** Those that lie over the chart. */
  readonly centroids: Centroids;
  readonly errors: ScannerErrors;
  /** 1 for each centroid that the gate left out, at the last review. */
  strays: Uint8Array;
  /** Of the points that passed the gate, at the last review. */
  misfit?: Misfit;
  wander?: Wander;
  /** The largest distance from the surface to one of those. */
  farthest = 0;
  /** u and v of each centroid. */
  private readonly places: Float64Array;
  /** Where each centroid stood among those that were given. */
  private readonly chosen: Uint32Array;
  private readonly located: Float64Array;
  /** The located offsets, less what the surface's curvature within each voxel accounts for. */
  private offsets: Float64Array;
  private readonly weights: Float64Array;
  private summed?: NormalEquations;

  /** @param steepest The least squared cosine that a point's weight allows for. */
  constructor(
    { centroids: all, errors }: Scan,
    private readonly chart: Chart,
    private readonly steepest = STEEPEST,
  ) {
    const { chosen, places, offsets } = locateAll(all.points, chart);
    const { length, counts } = (this.centroids = chosen.length === all.length ? all : all.subset(chosen));
    [this.errors, this.chosen, this.places] = [errors, chosen, places];
    this.located = this.offsets = offsets;
    this.strays = new Uint8Array(length);
    this.weights = new Float64Array(length);
    for (let k = 0, weight = errors.sigma ** -2; k < length; k++) this.weights[k] = weight * counts[k];
  }

  /** The number of points in the model. */
  get kept(): number {
    return this.centroids.counts.reduce((sum, count, k) => (this.strays[k] ? sum : sum + count), 0);
  }

  /** In place of a review, takes as strays those that are marked among the centroids that were given. */
  leaveOut(marked: Uint8Array): void {
    const { chosen, strays } = this;
    for (let k = 0; k < strays.length; k++) strays[k] = marked[chosen[k]];
    this.summed = undefined;
  }

  forEachKept(visit: (u: number, v: number) => void): void {
    const { places, strays } = this;
    for (let k = 0; k < strays.length; k++) if (!strays[k]) visit(places[2 * k], places[2 * k + 1]);
  }

  /** x, y, z and the distance from the surface, for at most `wanted` of the centroids. */
  sample(which: 'kept' | 'rejected', wanted: number, shape: OffsetSurface): number[] {
    const { places, strays, located } = this;
    const all = [...strays.keys()].filter((k) => strays[k] === Number(which === 'rejected'));
    return [...thinned(all.length, wanted)].flatMap((n) => {
      const [k, u, v] = [all[n], places[2 * all[n]], places[2 * all[n] + 1]];
      return [...pointAt(this.centroids.points, k), (located[k] - shape.offsetAt(u, v)) * shape.cosineAt(u, v)];
    });
  }

  equations(net: Net): NormalEquations {
    if (this.summed?.net === net) return this.summed;
    return (this.summed = CellSums.gather(net, 1, (sums) => this.addKeptTo(sums)));
  }

  /**
   * Holds every voxel against the surface as this scanner sees it. Each is gated afresh, so that none is lost to a
   * surface that was still too coarse. Returns the share of the voxels whose verdict changed.
   */
  review(shape: OffsetSurface): number {
    const { centroids, chart, places, located, weights } = this;
    const { length, counts } = centroids;
    const offsets = (this.offsets = new Float64Array(length));
    const { surface } = shape;
    const [distances, scatters, jet] = [new Float64Array(length), new Float64Array(length), new Float64Array(18)];
    const against = { cosine: 0, sag: 0, scatter: 0 };
    for (let k = 0; k < length; k++) {
      const u = places[2 * k];
      const v = places[2 * k + 1];
      centroids.against(k, surface.derivatives(u, v, jet), chart.normal(u, v), against);
      offsets[k] = located[k] - against.sag;
      distances[k] = against.cosine * (offsets[k] - shape.offsetAt(u, v));
      scatters[k] = against.scatter;
      weights[k] = counts[k] * Math.max(against.cosine * against.cosine, this.steepest);
    }

    const before = this.strays;
    const strays = (this.strays = findStrays({ places, distances, counts }, this.errors.sigma, aspectOf(chart)));
    const misfit = (this.misfit = new Misfit(shape.net));
    const wander = (this.wander = new Wander(shape));
    let [changed, farthest] = [0, 0];
    for (let k = 0; k < length; k++) {
      changed += strays[k] ^ before[k];
      if (strays[k]) continue;
      misfit.add(places[2 * k], places[2 * k + 1], distances[k], counts[k], scatters[k]);
      wander.add(places[2 * k], places[2 * k + 1], distances[k], counts[k]);
      farthest = Math.max(farthest, Math.abs(distances[k]));
    }
    this.farthest = farthest;
    const variance = this.errors.sigma ** 2 + misfit.size(this.errors.sigma) ** 2;
    for (let k = 0; k < length; k++) weights[k] /= variance;
    this.summed = undefined;
    return changed / (length || 1);
  }

  private addKeptTo(sums: CellSums): void {
    const { places, offsets, weights, strays } = this;
    for (let k = 0; k < strays.length; k++) {
      if (!strays[k]) sums.add(places[2 * k], places[2 * k + 1], 0, 0, offsets[k], weights[k]);
    }
  }
}

/** The points that lie over a chart, with the u, v and offset of each. */
function locateAll(
  points: Float64Array,
  chart: Chart,
): { chosen: Uint32Array; places: Float64Array; offsets: Float64Array } {
  const count = points.length / 3;
  const [chosen, places, offsets] = [new Uint32Array(count), new Float64Array(2 * count), new Float64Array(count)];
  let length = 0;
  for (let k = 0; k < count; k++) {
    const found = chart.locate([points[3 * k], points[3 * k + 1], points[3 * k + 2]]);
    if (!found) continue;
    places[2 * length] = found.u;
    places[2 * length + 1] = found.v;
    offsets[length] = found.offset;
    chosen[length++] = k;
  }
  return {
    chosen: chosen.subarray(0, length),
    places: places.subarray(0, 2 * length),
    offsets: offsets.subarray(0, length),
  };
}
