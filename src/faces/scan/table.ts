import { LocalFit } from './local-fit.js';
import type { Raster } from './raster.js';
import type { Sheets } from './sheets.js';
import { NONE } from './tuning.js';

/** A table is flat to this many noises, or to this share of the scan's diagonal, as a warped board or a bowed scan is. */
const [FLAT_NOISES, FLAT_SHARE] = [3, 0.002];
/** It has this share of the scan's rim. A step across the whole scan leaves about half to its lower side. */
const RIM_SHARE = 0.7;
/** A sheet that is in its plane is there to within this many times the table's own scatter. */
const IN_PLANE = 3;

export interface Table {
  /** The sheets in its plane, such as those seen through the part's holes. */
  readonly level: readonly number[];
  /** The sheets under it that reach the scan's rim, such as slots or the floor. */
  readonly under: readonly number[];
}

/** The table is a plane that surrounds something higher, and has no pocket in it. */
export function tableOf(raster: Raster, { labels, count, noise }: Sheets): Table | undefined {
  const members = Array.from({ length: count }, (): number[] => []);
  labels.forEach((label, cell) => label !== NONE && members[label].push(cell));
  const rim = rimShares(raster, labels, count);
  const widest = rim.indexOf(Math.max(...rim));
  const diagonal = Math.hypot(raster.columns, raster.rows);
  const plane = new LocalFit(raster, 1).through(members[widest], diagonal);
  const heights = members.map((cells) => cells.map((cell) => plane.residualOf(cell)));
  const sizes = heights.map((some) => Math.sqrt(some.reduce((sum, height) => sum + height ** 2, 0) / some.length));
  if (sizes[widest] > Math.max(FLAT_NOISES * noise, FLAT_SHARE * diagonal * raster.pitch)) return undefined;

  const all = [...members.keys()];
  const level = all.filter((label) => sizes[label] <= IN_PLANE * Math.max(noise, sizes[widest]));
  const under = all.filter((label) => !level.includes(label) && heights[label].reduce((sum, one) => sum + one) < 0);
  const around = [...level, ...under].reduce((sum, label) => sum + rim[label], 0);
  const isTable = around >= RIM_SHARE && level.length + under.length < count && under.every((label) => rim[label] > 0);
  return isTable ? { level, under } : undefined;
}

/** For each sheet, its share of the first and last samples of all rows and columns. */
function rimShares({ columns, rows }: Raster, labels: Int32Array, count: number): number[] {
  const lines = [
    ...Array.from({ length: columns }, (_, i) => labels.subarray(i * rows, (i + 1) * rows)),
    ...Array.from({ length: rows }, (_, j) => Int32Array.from({ length: columns }, (_, i) => labels[i * rows + j])),
  ];
  const isSheet = (label: number): boolean => label !== NONE;
  const ends = lines.flatMap((line) => [line.find(isSheet) ?? [], line.findLast(isSheet) ?? []].flat());
  return Array.from({ length: count }, (_, label) => ends.filter((end) => end === label).length / ends.length);
}
