import type { Scan } from '../../evidence/scan-evidence.js';
import { unit } from '../../linalg/vector.js';
import { Claims } from './growth.js';
import { cellsNear, LocalFit } from './local-fit.js';
import { HEAVIEST, type Cloud, type Raster } from './raster.js';
import type { Sheets } from './sheets.js';
import { NONE, SEAMS, SHEETS } from './tuning.js';

export interface Owners {
  /** For each point, the label that it votes for when outlines are drawn. */
  readonly labels: Int32Array;
  /** 1 for each centroid of a voxel that reaches across an edge. It lies on neither face, and is fitted to neither. */
  readonly straddles: Uint8Array;
}

/** A voxel straddles an edge if its points scatter about a face by this many times the variance of their noise. */
const STRADDLING = 2;

/** A point has the label of its cell if that is clear of edges and it agrees with the cell's sample. Any other is judged. */
export function ownersOf(
  scans: readonly Scan[],
  cloud: Cloud,
  raster: Raster,
  sheets: Sheets,
  territory: Int32Array,
): Owners {
  const { points, weights } = cloud;
  const { labels, noise } = sheets;
  const claims = new Claims(raster, labels, noise, SEAMS.widestStep);
  const isEdge = raster.borders(territory);
  const cellOf = (k: number): number => raster.cellAt(points[3 * k], points[3 * k + 1]);
  const owners = new Int32Array(weights.length).map((_, k) => {
    const [cell, z] = [cellOf(k), points[3 * k + 2]];
    // A sample that is one point has been judged already, and in a window that suits its edge.
    if (labels[cell] !== NONE && raster.z[cell] === z) return territory[cell];
    const isUsual = labels[cell] !== NONE && Math.abs(z - raster.z[cell]) < SHEETS.gate * noise;
    if (!isEdge[cell] && (isUsual || territory[cell] < 0)) return territory[cell];
    if (territory[cell] < 0) return NONE;
    return claims.ownerOf(points[3 * k], points[3 * k + 1], z, Math.min(weights[k], HEAVIEST), claims.rivalsAt(cell));
  });

  const [fit, straddles] = [new LocalFit(raster, 2), new Uint8Array(weights.length)];
  let k = 0;
  for (const { centroids, errors } of scans) {
    for (let own = 0; own < centroids.length; own++, k++) {
      if (centroids.counts[own] < 2 || owners[k] < 0 || !isEdge[cellOf(k)]) continue;
      const cells = cellsNear(raster, labels, owners[k], cellOf(k), 3);
      if (cells.length < SHEETS.fewestSamples) continue;
      const [alongX, alongY] = fit.through(cells, 3).slopeAt(points[3 * k], points[3 * k + 1]);
      const scatter = centroids.scatter(own, ...unit([-alongX, -alongY, 1]));
      straddles[k] = Number(scatter > STRADDLING * Math.max(errors.sigma, noise) ** 2);
    }
  }
  return { labels: owners, straddles };
}
