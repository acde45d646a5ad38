import type { Raster } from './raster.js';
import { NONE, SEAMS, SHEETS } from './tuning.js';

const DIRECTIONS = [
  [1, 0],
  [0, 1],
  [1, 1],
  [1, -1],
] as const;

/** The next sample in a direction, across one cell that has none. It is -1 if there is none. */
function nextOf(raster: Raster, labels: Int32Array, cell: number, di: number, dj: number): number {
  const near = raster.beside(cell, di, dj);
  if (near < 0 || labels[near] !== NONE) return near;
  const far = raster.beside(near, di, dj);
  return far >= 0 && labels[far] !== NONE ? far : -1;
}

/** Samples of neighbouring cells may lie next to each other, where their noise would pass for any slope. */
const slopeBetween = (raster: Raster, from: number, to: number): number =>
  (raster.z[to] - raster.z[from]) / Math.max(raster.across(from, to), 0.7 * raster.pitch);

/** The samples on a wall: the ground is too steep both before and after them. Those at a step's top and foot are not. */
export function wallsOf(raster: Raster, labels: Int32Array, noise: number): number[] {
  const limit = SHEETS.steepest + (SHEETS.gate * noise) / raster.pitch;
  const walls: number[] = [];
  for (let cell = 0; cell < raster.size; cell++) {
    if (labels[cell] === NONE) continue;
    for (const [di, dj] of DIRECTIONS) {
      const after = nextOf(raster, labels, cell, di, dj);
      const rise = after < 0 ? 0 : slopeBetween(raster, cell, after);
      const before = Math.abs(rise) > limit ? nextOf(raster, labels, cell, -di, -dj) : -1;
      if (before < 0 || Math.sign(rise) * slopeBetween(raster, before, cell) < limit) continue;
      walls.push(cell);
      break;
    }
  }
  return walls;
}

/** 1 for the samples to both sides of a jump within one label: a rise that the slopes before and after it do not explain. */
export function jumpsOf(raster: Raster, labels: Int32Array, noise: number): Uint8Array {
  const jumps = new Uint8Array(raster.size);
  const least = 1 + (SEAMS.stepNoises * noise) / raster.pitch;
  for (let cell = 0; cell < raster.size; cell++) {
    if (labels[cell] === NONE) continue;
    for (let side = 0; side < 2; side++) {
      const next = nextOf(raster, labels, cell, side, 1 - side);
      const slope = next >= 0 && labels[next] === labels[cell] ? slopeBetween(raster, cell, next) : 0;
      if (Math.abs(slope) < least) continue;
      const [before, after] = [
        nextOf(raster, labels, cell, -side, side - 1),
        nextOf(raster, labels, next, side, 1 - side),
      ];
      const beside = [
        before >= 0 && labels[before] === labels[cell] ? slopeBetween(raster, before, cell) : 0,
        after >= 0 && labels[after] === labels[cell] ? slopeBetween(raster, next, after) : 0,
      ];
      if (Math.abs(slope) > least + 3 * Math.max(...beside.map(Math.abs))) jumps[cell] = jumps[next] = 1;
    }
  }
  return jumps;
}
