import type { Cause } from '../../model/division.js';
import type { Raster } from './raster.js';
import type { Sheets } from './sheets.js';
import { NONE, SHEETS } from './tuning.js';

/** The labels of cells that are left out, by cause. A cell that is `NONE` is neither a face nor a loss to the part. */
export const CAUSES: ReadonlyMap<number, Cause> = new Map([
  [-2, 'steep'],
  [-3, 'unseen'],
  [-4, 'narrow'],
]);
const [STEEP, UNSEEN, NARROW] = CAUSES.keys();

/** A face is trusted across a gap in which no place is more than this many cells from a sample. */
const BRIDGED = 2;
/** So few samples that fit no face are false readings, unless they lie on a wall. */
const SPECK = 3;

export interface Claimants {
  /** Whether a sheet is of the part. */
  readonly isPart: (label: number) => boolean;
  /** Whether a face keeps the holes in its scan, for a probe to fill. */
  readonly keepsHoles: boolean;
}

/** Says of every cell, with a sample or without, which face it is on or why it is on none. */
export function territoryOf(
  raster: Raster,
  { labels, strays, walls }: Sheets,
  { isPart, keepsHoles }: Claimants,
): Int32Array {
  const isSample = (cell: number): boolean => raster.weight[cell] > 0 && strays[cell] === 0;
  const known = labels.map((label, cell) => (label === NONE && isSample(cell) ? NARROW : label));
  for (const cells of raster.components((cell) => (known[cell] === NARROW ? 0 : NONE))) {
    if (cells.length <= SPECK) for (const cell of cells) known[cell] = NONE;
  }
  for (const wall of walls) raster.around(wall, 1, (cell) => known[cell] === NARROW && (known[cell] = STEEP));
  labels.forEach((label, cell) => {
    if (label === NONE && raster.weight[cell] > 0 && isOnWall(raster, labels, cell)) known[cell] = STEEP;
  });
  const toKnown = raster.nearest((cell) => known[cell] !== NONE);
  const toDeep = raster.nearest((cell) => toKnown.steps[cell] > BRIDGED, BRIDGED);
  const territory = known.map((label, cell) =>
    label !== NONE ? label : toDeep.source[cell] >= 0 ? UNSEEN : known[toKnown.source[cell]],
  );

  if (keepsHoles) {
    for (const cells of raster.components((cell) => (territory[cell] === UNSEEN ? 0 : NONE))) {
      const around = cells.map((cell) => known[toKnown.source[cell]]);
      if (around.every((label) => label === around[0])) for (const cell of cells) territory[cell] = around[0];
    }
  }
  for (const cells of raster.components((cell) => territory[cell])) {
    if (cells.length < SHEETS.fewestClear) for (const cell of cells) territory[cell] = NARROW;
  }
  const { source } = raster.nearest((cell) => labels[cell] !== NONE);
  const isAmid = amidSamples(raster, known);
  const toPart = raster.nearest((cell) => labels[cell] !== NONE && isPart(labels[cell]), BRIDGED + 1);
  return territory.map((label, cell) => {
    const isOfPart = isPart(labels[source[cell]]) || toPart.source[cell] >= 0;
    return label >= 0 || (isOfPart && (label !== UNSEEN || isAmid[cell] === 2)) ? label : NONE;
  });
}

/** The diameter of the widest circle that holds only unseen cells. */
export function widestShadowIn(raster: Raster, territory: Int32Array): number {
  const { source } = raster.nearest((cell) => territory[cell] !== UNSEEN);
  return 2 * raster.pitch * source.reduce((most, from, cell) => Math.max(most, raster.apart(from, cell)), 0);
}

/** Whether a sample lies between two faces, in height too. */
function isOnWall(raster: Raster, labels: Int32Array, cell: number): boolean {
  const [above, below] = [new Set<number>(), new Set<number>()];
  raster.around(cell, 2, (other) => {
    if (labels[other] !== NONE) (raster.z[other] > raster.z[cell] ? above : below).add(labels[other]);
  });
  return [...above].some((upper) => [...below].some((lower) => lower !== upper && !above.has(lower)));
}

/** For each cell, how many of its row and its column have samples to both sides of it. */
function amidSamples({ columns, rows, size }: Raster, known: Int32Array): Uint8Array {
  const amid = new Uint8Array(size);
  const mark = (start: number, stride: number, count: number): void => {
    let [first, last] = [0, count - 1];
    while (first < count && known[start + first * stride] === NONE) first++;
    while (last > first && known[start + last * stride] === NONE) last--;
    for (let k = first; k <= last; k++) amid[start + k * stride]++;
  };
  for (let i = 0; i < columns; i++) mark(i * rows, 1, rows);
  for (let j = 0; j < rows; j++) mark(j, rows, columns);
  return amid;
}
