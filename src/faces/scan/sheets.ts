import { basinsOf, type Basins } from './basins.js';
import { withChamfers } from './chamfers.js';
import { Claims } from './growth.js';
import type { Raster } from './raster.js';
import { noiseOf, roughnessOf, straysOf } from './roughness.js';
import { edgeTest, falseSeams, misfitTest } from './seams.js';
import { NONE, SCALES, SHEETS } from './tuning.js';
import { jumpsOf, wallsOf } from './walls.js';

/** A raster's samples, sorted into smooth sheets. */
export interface Sheets {
  /** For each cell its sheet, counted from 0, or `NONE`. */
  readonly labels: Int32Array;
  readonly count: number;
  /** Of a sample of weight 1. */
  readonly noise: number;
  /** 1 for each sample that is taken for a false reading, and so says nothing about its cell. */
  readonly strays: Uint8Array;
  /** The cells whose samples lie on walls. */
  readonly walls: readonly number[];
}

/** The noise counts as at least this share of the stated one, so that a scan with none is not split at its rounding. */
const LEAST_NOISE = 0.5;

/**
 * Splits the samples at steps and creases, from the sharpest to the faintest. At each scale, the ridges of the roughness
 * propose borders, the faces to both sides grow up to them, and those stay at which two faces do better than one.
 */
export function sheetsOf(raster: Raster, sigma: number): Sheets {
  let labels: Int32Array = raster.asOneSheet();
  let noise = Math.max(LEAST_NOISE * sigma, noiseOf(raster, labels));
  let levels = roughnessOf(raster, labels, noise, 1);
  const strays = new Uint8Array(raster.size);
  const found = straysOf(raster, labels, levels, noise, SCALES[0].rough);
  for (const cell of found) [labels[cell], strays[cell]] = [NONE, 1];
  noise = Math.max(LEAST_NOISE * sigma, noiseOf(raster, labels));
  const walls = wallsOf(raster, labels, noise);
  for (const cell of walls) labels[cell] = NONE;

  for (const { stride, rough } of SCALES) {
    if (stride > 1 || found.length + walls.length > 0) levels = roughnessOf(raster, labels, noise, stride);
    const basins = basinsOf(raster, labels, levels, rough, SHEETS.fewestClear * stride ** 2);
    // A face too small for a coarse window stays as it is.
    if (stride > 1) labels.forEach((label, cell) => basins.labels[cell] === NONE && (basins.labels[cell] = label));
    labels = split({ raster, before: labels, levels, noise, stride }, basins);
  }

  if (namesIn(labels).size > 1) {
    // The last samples of a face look like strays in a window that lies mostly on its neighbour.
    new Claims(raster, labels, noise, reachOf(1), () => 1).grow(found);
    for (const cell of found) strays[cell] = Number(labels[cell] === NONE);
    labels = withChamfers(raster, labels, noise);
  }

  // A step that fades out does not part its two sides, and no one surface can follow it.
  const jumps = jumpsOf(raster, labels, noise);
  const runs = raster
    .components((cell) => (jumps[cell] ? 0 : NONE))
    .filter(({ length }) => length >= SHEETS.fewestClear);
  for (const cell of runs.flat()) raster.around(cell, 1, (other) => (labels[other] = NONE));
  return { ...numbered(labels), noise, strays, walls };
}

interface Stage {
  readonly raster: Raster;
  readonly before: Int32Array;
  readonly levels: Float32Array;
  readonly noise: number;
  readonly stride: number;
}

function split(stage: Stage, basins: Basins): Int32Array {
  const { raster, before, noise, stride } = stage;
  const withoutFalse = (labels: Int32Array, test: typeof edgeTest): ((label: number) => number) | undefined => {
    const trial = { raster, labels, before, noise, reach: reachOf(stride) };
    const joined = namesIn(labels).size > 1 ? falseSeams(trial, test(trial)) : undefined;
    return joined?.size ? (label) => joined.get(label) ?? label : undefined;
  };
  const isNew = (labels: Int32Array): boolean => stride === 1 || namesIn(labels).size > namesIn(before).size;
  if (!isNew(basins.labels)) return before;
  const proposed = basins.labels.map(withoutFalse(basins.labels, misfitTest) ?? ((label) => label));
  if (!isNew(proposed)) return before;
  const labels = grown(stage, proposed, basins);
  const join = withoutFalse(labels, edgeTest);
  if (!join) return labels;
  return isNew(proposed.map(join)) ? grown(stage, proposed.map(join), basins) : before;
}

/** Of the window that a face is fitted in beside a border, in cells. */
const reachOf = (stride: number): number => 2 * stride + 2;

/** The rough cells near a new border are given out afresh, and at the finest scale those near a jump or a gap too. */
function grown({ raster, before, levels, noise, stride }: Stage, proposed: Int32Array, basins: Basins): Int32Array {
  const borders = stride === 1 ? jumpsOf(raster, proposed, noise) : new Uint8Array(raster.size);
  for (let cell = 0; cell < raster.size; cell++) {
    if (proposed[cell] === NONE) continue;
    let empty = 0;
    raster.around(cell, 1, (other) => {
      if (proposed[other] === NONE) empty++;
      else if (proposed[other] !== proposed[cell] && before[other] === before[cell]) borders[cell] = 1;
    });
    if (stride === 1 && empty >= 3 && levels[cell] > SHEETS.veryRough * basins.limits[basins.labels[cell]])
      borders[cell] = 1;
  }
  const reach = reachOf(stride);
  const { steps, source } = raster.nearest((cell) => borders[cell] === 1, reach);
  const isRough = (cell: number, times = 1): boolean => levels[cell] > times * basins.limits[basins.labels[cell]];
  // A chamfer or a ledge that is too narrow for a face of its own is rough throughout, however far it reaches.
  const inBand = new Uint8Array(raster.size);
  const bands =
    stride > 1
      ? []
      : raster.components((cell) => (proposed[cell] !== NONE && isRough(cell, SHEETS.veryRough) ? 0 : NONE));
  for (const cell of bands.filter((cells) => cells.some((one) => borders[one])).flat()) inBand[cell] = 1;
  const isOpen = (cell: number): boolean =>
    inBand[cell] === 1 ||
    (source[cell] >= 0 && before[source[cell]] === before[cell] && (steps[cell] === 0 || isRough(cell)));
  const labels = proposed.map((label, cell) => (isOpen(cell) ? NONE : label));
  const isBeside = (cell: number): boolean => {
    let found = false;
    raster.around(cell, 1, (other) => (found ||= labels[other] !== proposed[other]));
    return found;
  };
  // What is left of a feature that is too small for a face must not vouch for the rest of it.
  for (const cells of raster.components((cell) => labels[cell])) {
    if (cells.length < SHEETS.fewestClear && cells.some((cell) => isBeside(cell)))
      for (const cell of cells) labels[cell] = NONE;
  }
  const open: number[] = [];
  for (let cell = 0; cell < raster.size; cell++) if (labels[cell] === NONE && proposed[cell] !== NONE) open.push(cell);
  new Claims(raster, labels, noise, reach, (label) => basins.limits[label]).grow(open);
  return labels;
}

function namesIn(labels: Int32Array): Map<number, number> {
  const counts = new Map<number, number>();
  for (const label of labels) if (label !== NONE) counts.set(label, (counts.get(label) ?? 0) + 1);
  return counts;
}

function numbered(labels: Int32Array): Pick<Sheets, 'labels' | 'count'> {
  const kept = [...namesIn(labels)].filter(([, cells]) => cells >= SHEETS.fewestCells).sort((a, b) => b[1] - a[1]);
  const numbers = new Map(kept.map(([name], k) => [name, k]));
  return { labels: labels.map((label) => numbers.get(label) ?? NONE), count: kept.length };
}
