import { Centroids } from '../../evidence/centroids.js';
import type { Scan } from '../../evidence/scan-evidence.js';
import { thinned } from '../../evidence/trace.js';
import { extent, type Interval, type Region } from '../../filter/region.js';
import { divideScans } from './divide-scans.js';
import { gridFor } from './grid.js';
import { pooled } from './pooled.js';
import { Raster } from './raster.js';
import { noiseOf } from './roughness.js';

/** A cloud is judged by so many of its points, which is about one for each cell of the finest raster. */
const SAMPLE = 50_000;
/** A box holds all points but this share at each end, and all within this share of its side beyond those. */
const [FAR_SHARE, BEYOND] = [0.001, 0.25];
/** The noise counts as at least this share of the cloud's width. */
const LEAST_NOISE = 1e-5;

export interface CloudSurvey {
  /** Around the points, but for any few that lie far off. */
  readonly region: Region;
  /** The noise of a point, as given or as estimated. */
  readonly sigma: number;
  readonly sample: Scan;
}

/** What a run's config would say of a stored cloud. Undefined if it has no area as seen along z. */
export function surveyCloud(points: Float64Array, stated?: number): CloudSurvey | undefined {
  const chosen = thinned(points.length / 3, SAMPLE);
  const [x, y, z] = [0, 1, 2].map((axis): Interval => {
    const sorted = Float64Array.from(chosen, (k) => points[3 * k + axis]).sort();
    const skipped = Math.floor(FAR_SHARE * sorted.length);
    const [from, to] = [sorted[skipped], sorted[sorted.length - 1 - skipped]];
    const reach = axis === 2 ? Infinity : BEYOND * (to - from);
    let [low, high] = [from, to];
    for (let at = axis; at < points.length; at += 3) {
      if (points[at] < low && points[at] >= from - reach) low = points[at];
      if (points[at] > high && points[at] <= to + reach) high = points[at];
    }
    return [low, high];
  });
  const width = Math.max(extent(x), extent(y));
  if (!(Math.min(extent(x), extent(y)) > LEAST_NOISE * width)) return undefined;
  const least = LEAST_NOISE * width;
  const region: Region = { x, y, z: [z[0] - least, z[1] + least] };
  const within = [...chosen].filter((k) =>
    [x, y].every(([low, high], axis) => points[3 * k + axis] >= low && points[3 * k + axis] <= high),
  );
  const centroids = Centroids.ofPoints(points, within);
  const scanOf = (sigma: number): Scan => ({ centroids, errors: { sigma, systematic: 0 } });
  const estimate = (guess: number): number => {
    const grid = gridFor([scanOf(guess)], region);
    const raster = new Raster(grid, pooled([scanOf(guess)], grid, guess), guess);
    return Math.max(least, noiseOf(raster, raster.asOneSheet()));
  };
  const sigma = stated ?? estimate(estimate(least));
  return { region, sigma, sample: scanOf(sigma) };
}

/** The number of faces that a cloud would be divided into as seen along z, the table included. */
export function countFaces(points: Float64Array, sigma?: number): number {
  const survey = surveyCloud(points, sigma);
  return (survey && divideScans([survey.sample], survey)?.pieces.length) ?? 1;
}
