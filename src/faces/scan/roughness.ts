import { cellsNear, LocalFit, secantSquared } from './local-fit.js';
import type { Raster } from './raster.js';
import { NONE, SHEETS } from './tuning.js';

/** The noise is estimated from about this many windows. */
const NOISE_WINDOWS = 2000;
/** The lower quartile of χ² over its 19 degrees of freedom. Edges and strays spoil too many windows for the median. */
const QUARTILE = 0.77;

/** The variance about a fit along its normal, for a sample of weight 1. */
const varianceAbout = (fit: LocalFit, raster: Raster, cell: number): number =>
  fit.squares / fit.freedom / secantSquared(fit.slopeAt(raster.x[cell], raster.y[cell]));

/** The noise of a sample of weight 1, as its neighbours show it. It is 0 if too few samples have any. */
export function noiseOf(raster: Raster, labels: Int32Array): number {
  const [fit, variances]: [LocalFit, number[]] = [new LocalFit(raster, 2), []];
  const step = Math.max(1, labels.filter((label) => label !== NONE).length / NOISE_WINDOWS);
  for (let at = 0; at < raster.size; at += step) {
    const cell = Math.floor(at);
    const cells = labels[cell] === NONE ? [] : cellsNear(raster, labels, labels[cell], cell, 2);
    if (cells.length >= SHEETS.fewestSamples) variances.push(varianceAbout(fit.through(cells, 2), raster, cell));
  }
  return Math.sqrt(
    (Float64Array.from(variances)
      .sort()
      .at(variances.length >> 2) ?? 0) / QUARTILE,
  );
}

/**
 * For each cell, the variance of the samples of its own label about a quadratic, in multiples of the noise's. It peaks
 * along steps and creases, and is infinite where there are too few samples to tell.
 */
export function roughnessOf(raster: Raster, labels: Int32Array, noise: number, stride: number): Float32Array {
  const fit = new LocalFit(raster, 2);
  const levels = new Float32Array(raster.size).fill(NaN);
  const reach = Math.floor(2.5 * stride);
  const { rows, columns } = raster;
  for (let cell = 0; cell < raster.size; cell++) {
    const label = labels[cell];
    if (label === NONE || !Number.isNaN(levels[cell])) continue;
    const [i, j] = [Math.floor(cell / rows), cell % rows].map((at) => at - (at % stride));
    const middle = Math.min(columns - 1, i + (stride >> 1)) * rows + Math.min(rows - 1, j + (stride >> 1));
    const cells = cellsNear(raster, labels, label, middle, reach);
    const isEnough = cells.length >= SHEETS.fewestSamples * stride;
    const level = isEnough ? varianceAbout(fit.through(cells, reach), raster, cell) / noise ** 2 : Infinity;
    for (let a = i; a < Math.min(columns, i + stride); a++) {
      for (let b = j; b < Math.min(rows, j + stride); b++)
        if (labels[a * rows + b] === label) levels[a * rows + b] = level;
    }
  }
  return levels;
}

/**
 * The samples that lie far off while the rest of their window is smooth.
 * @param levels The roughness at the finest scale. Only windows above `rough` are examined.
 */
export function straysOf(
  raster: Raster,
  labels: Int32Array,
  levels: Float32Array,
  noise: number,
  rough: number,
): number[] {
  const fit = new LocalFit(raster, 2);
  const { weight } = raster;
  const offBy = (cell: number): number => weight[cell] * fit.residualOf(cell) ** 2;
  const strays: number[] = [];
  for (let cell = 0; cell < raster.size; cell++) {
    if (!(levels[cell] > rough && levels[cell] < Infinity)) continue;
    const cells = cellsNear(raster, labels, labels[cell], cell, 2).filter((other) => other !== cell);
    for (let spare = SHEETS.strayShare * cells.length; ; spare--) {
      fit.through(cells, 2);
      const least = noise ** 2 * secantSquared(fit.slopeAt(raster.x[cell], raster.y[cell]));
      const variance = Math.max(least, fit.squares / fit.freedom);
      const doubt = 1 + weight[cell] * fit.varianceAt(raster.x[cell], raster.y[cell]);
      const isStray = offBy(cell) > SHEETS.gate ** 2 * variance * doubt;
      if (isStray) strays.push(cell);
      if (isStray || spare < 1 || variance < rough * least || offBy(cell) < SHEETS.gate ** 2 * least) break;
      const sizes = cells.map(offBy);
      cells.splice(sizes.indexOf(Math.max(...sizes)), 1);
    }
  }
  return strays;
}
