import { Claims } from './growth.js';
import type { Raster } from './raster.js';
import { roughnessOf } from './roughness.js';
import { edgeTest, falseSeams } from './seams.js';
import { NONE, SCALES, SEAMS, SHEETS } from './tuning.js';

/**
 * Parts chamfers and countersinks from their faces. Those are too narrow to hold a smooth window, and so have no basin.
 * Each face is grown afresh through the rough ground along its edges, and what it cannot take is tried as a face.
 */
export function withChamfers(raster: Raster, before: Int32Array, noise: number): Int32Array {
  const [, { stride, rough }] = SCALES;
  const levels = roughnessOf(raster, before, noise, stride);
  const isEdge = raster.borders(before);
  const open = raster
    .components((cell) => (levels[cell] > rough && levels[cell] < Infinity ? before[cell] : NONE))
    .filter((cells) => cells.length >= SHEETS.fewestCells && cells.some((cell) => isEdge[cell]))
    .flat();
  if (open.length === 0) return before;
  const labels = before.slice();
  for (const cell of open) labels[cell] = NONE;
  new Claims(raster, labels, noise, 2 * stride + 2, () => 1).grow(open);

  // A new face is named by a cell, as a basin is. The offset keeps it apart from those.
  const isLeft = (cell: number): boolean => labels[cell] !== before[cell];
  for (const cells of raster.components((cell) => (isLeft(cell) ? before[cell] : NONE))) {
    for (const cell of cells) labels[cell] = cells.length < SHEETS.fewestCells ? before[cell] : raster.size + cells[0];
  }
  const trial = { raster, labels, before, noise, reach: SEAMS.widestStep };
  const joined = falseSeams(trial, edgeTest(trial));
  return labels.map((label) => joined.get(label) ?? label);
}
