import { Matrix, solve } from 'ml-matrix';
import type { Scan } from '../../evidence/scan-evidence.js';
import { thinned } from '../../evidence/trace.js';
import { median } from '../../linalg/averages.js';
import { pointAt } from '../../linalg/vector.js';
import type { Grid } from './grid.js';
import { cellsNear, LocalFit } from './local-fit.js';
import { Raster, type Cloud } from './raster.js';
import { SHEETS } from './tuning.js';

/** Two scanners are compared at this many places at most, and at least. */
const [MOST_PLACES, FEWEST_PLACES] = [2000, 30];

/**
 * All scanners' centroids in turn, as one cloud. Each scanner is levelled to those before it where they overlap, so that
 * the end of its sweep is no step.
 */
export function pooled(scans: readonly Scan[], grid: Grid, sigma: number): Cloud {
  const total = scans.reduce((sum, { centroids }) => sum + centroids.length, 0);
  const [points, weights] = [new Float64Array(3 * total), new Float64Array(total)];
  let length = 0;
  for (const { centroids, errors } of scans) {
    const earlier = { points: points.subarray(0, 3 * length), weights: weights.subarray(0, length) };
    const biasAt = length > 0 ? biasOf(centroids.points, new Raster(grid, earlier, sigma)) : undefined;
    points.set(centroids.points, 3 * length);
    for (let k = 0; k < centroids.length; k++, length++) {
      weights[length] = centroids.counts[k] * (sigma / errors.sigma) ** 2;
      if (biasAt) points[3 * length + 2] -= biasAt(points[3 * length], points[3 * length + 1]);
    }
  }
  return { points, weights };
}

/** The plane by which points lie above a raster, fitted to the closest three quarters of them. */
function biasOf(points: Float64Array, raster: Raster): ((x: number, y: number) => number) | undefined {
  const labels = raster.asOneSheet();
  const fit = new LocalFit(raster, 2);
  const rowAt = (x: number, y: number): number[] => [1, x - raster.box.x[0], y - raster.box.y[0]];
  const places = [...thinned(points.length / 3, MOST_PLACES)].flatMap((k) => {
    const [x, y, z] = pointAt(points, k);
    const cells = cellsNear(raster, labels, 0, raster.cellAt(x, y), 2);
    return cells.length < 1.5 * SHEETS.fewestSamples ? [] : { x, y, above: z - fit.through(cells, 2).heightAt(x, y) };
  });
  if (places.length < FEWEST_PLACES) return undefined;
  let plane = [median(places.map(({ above }) => above)), 0, 0];
  const biasAt = (x: number, y: number): number => rowAt(x, y).reduce((sum, term, k) => sum + term * plane[k], 0);
  for (let pass = 0; pass < 4; pass++) {
    const off = ({ x, y, above }: (typeof places)[number]): number => Math.abs(above - biasAt(x, y));
    const closer = places.sort((a, b) => off(a) - off(b)).slice(0, (3 * places.length) >> 2);
    const rows = new Matrix(closer.map(({ x, y }) => rowAt(x, y)));
    plane = solve(rows, Matrix.columnVector(closer.map(({ above }) => above)), true).to1DArray();
  }
  return biasAt;
}
