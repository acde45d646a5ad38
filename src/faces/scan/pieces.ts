import type { Scan } from '../../evidence/scan-evidence.js';
import type { Region } from '../../filter/region.js';
import { tallied } from '../../model/divided/left-out.js';
import type { Division, Piece, Role } from '../../model/division.js';
import { clipped } from '../../spline/trim/clip.js';
import { apart } from '../../spline/trim/loops.js';
import { areaWithin, insideTest, loopsOf, sidesOf, type Corner, type Outline } from '../../spline/trim/outline.js';
import type { Grid } from './grid.js';
import { ownersOf } from './owners.js';
import type { Cloud, Raster } from './raster.js';
import type { Sheets } from './sheets.js';
import { CAUSES } from './territory.js';
import { Tracing } from './tracing.js';
import { NONE, SHEETS } from './tuning.js';

export interface SortedScan {
  readonly scans: readonly Scan[];
  /** Their centroids, in turn. */
  readonly cloud: Cloud;
  readonly raster: Raster;
  readonly sheets: Sheets;
  readonly territory: Int32Array;
  readonly isPart: (label: number) => boolean;
  readonly region: Region;
  /** The user's outline, and 1 for each cell in it. */
  readonly given?: { readonly outline: Outline; readonly inside: Uint8Array };
}

/** A given outline takes the place of a measured one that is within this many cells of it. */
const SNAP = 2;

/**
 * Gives each sheet its outline and its centroids. What lies outside a given outline, such as a clamp, counts as table:
 * it is in no claim, and a probe still knows that it is there. Undefined if nothing of the part is left.
 */
export function divisionOf({
  scans,
  cloud,
  raster,
  sheets,
  territory,
  isPart,
  region,
  given,
}: SortedScan): Division | undefined {
  const { points } = cloud;
  const { labels: owners, straddles } = ownersOf(scans, cloud, raster, sheets, territory);
  const measured = new Tracing(raster, territory, cloud, owners);
  const ofPart = given ? tracedTo(given.inside, raster, territory, cloud, owners) : measured;
  const scanned = rectangleOf(raster, region);
  const [bounds, smallest] = [given?.outline ?? scanned, SHEETS.fewestClear * raster.pitch ** 2];
  const holds = insideTest(loopsOf(bounds));

  const pieceOf = (label: number, role: Role, outline: Outline): Piece[] => {
    const isOwn = (k: number): boolean =>
      owners[k] === label &&
      straddles[k] === 0 &&
      (!given || !isPart(label) || holds(points[3 * k], points[3 * k + 1]) === (role === 'part'));
    let [next, count] = [0, 0];
    const centroids = scans.map(({ centroids: { length } }) => new Uint8Array(length).map(() => Number(isOwn(next++))));
    for (const flags of centroids) count = flags.reduce((sum, flag) => sum + flag, count);
    return outline.length > 0 && count >= SHEETS.fewestCells ? [{ role, outline, touches: [], centroids }] : [];
  };
  const within = (tracing: Tracing, label: number, limits: Outline): Outline =>
    clipped(tracing.outlineOf(label, 'smooth'), 'inside', limits, smallest);
  const pieces = Array.from({ length: sheets.count }, (_, label) => label).flatMap((label) => {
    if (!isPart(label)) return pieceOf(label, 'table', within(measured, label, scanned));
    const beyond = given ? clipped(within(measured, label, scanned), 'outside', bounds, smallest) : [];
    // A sliver between the measured edge and the given one is no face.
    const isWide = beyond.length > 0 && areaWithin(beyond) > raster.pitch * lengthOf(beyond);
    return [
      ...pieceOf(label, 'part', within(ofPart, label, bounds)),
      ...(isWide ? pieceOf(label, 'table', beyond) : []),
    ];
  });
  const parts = pieces.filter(({ role }) => role === 'part');
  if (parts.length === 0) return undefined;
  const areas = [...CAUSES].flatMap(([label, cause]) => {
    const outline = clipped(ofPart.outlineOf(label, 'plain'), 'inside', bounds, 0);
    return outline.length > 0 ? { cause, outline, area: areaWithin(outline), share: 0 } : [];
  });
  const kept = parts.reduce((sum, { outline }) => sum + areaWithin(outline), 0);
  return { pieces, leftOut: tallied(areas, kept), slack: raster.pitch };
}

const lengthOf = (outline: Outline): number =>
  loopsOf(outline)
    .flatMap(sidesOf)
    .reduce((sum, side) => sum + apart(...side), 0);

/** Carries what lies well inside a given outline out across it, so that cutting along it leaves just that outline. */
function tracedTo(inside: Uint8Array, grid: Grid, territory: Int32Array, cloud: Cloud, owners: Int32Array): Tracing {
  const toOutside = grid.nearest((cell) => inside[cell] === 0, SNAP);
  const { source, steps } = grid.nearest((cell) => toOutside.source[cell] < 0, 2 * SNAP + 2);
  const drawn = territory.map((label, cell) => (source[cell] >= 0 ? territory[source[cell]] : label));
  const voters = owners.map((owner, k) => {
    const cell = grid.cellAt(cloud.points[3 * k], cloud.points[3 * k + 1]);
    return source[cell] >= 0 && steps[cell] > 0 ? NONE : owner;
  });
  return new Tracing(grid, drawn, cloud, voters);
}

function rectangleOf({ box }: Grid, region: Region): Outline {
  const [[left, right], [front, back]] = (['x', 'y'] as const).map((side) => [
    Math.max(region[side][0], box[side][0]),
    Math.min(region[side][1], box[side][1]),
  ]);
  const outer = [left, right, right, left].map((x, k): Corner => [x, k < 2 ? front : back]);
  return [{ outer, holes: [] }];
}
