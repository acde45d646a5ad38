import type { Scan } from '../../evidence/scan-evidence.js';
import type { Region } from '../../filter/region.js';
import type { Division } from '../../model/division.js';
import { insideTest, loopsOf, type Outline } from '../../spline/trim/outline.js';
import { gridFor } from './grid.js';
import { divisionOf } from './pieces.js';
import { pooled } from './pooled.js';
import { Raster } from './raster.js';
import { sheetsOf, type Sheets } from './sheets.js';
import { tableOf } from './table.js';
import { territoryOf, widestShadowIn } from './territory.js';
import { NONE, SHEETS } from './tuning.js';

export interface ScanDividing {
  readonly region: Region;
  /** The part's outline in x and y, if the user knows it. */
  readonly outline?: Outline;
  /** Whether a probe follows, which can fill the holes in a face's scan. */
  readonly hasProbe?: boolean;
  /** False if all of the part is to be one face. */
  readonly splits?: boolean;
}

/** A scan with fewer centroids is too coarse to show an edge. */
const FEWEST_CENTROIDS = 400;
/** One sheet is trimmed to an outline of its own if this share of the samples are on walls or beyond jumps. */
const TELLING_WALLS = 0.005;
/** What looks like the table is the part, if it fills this share of a given outline. */
const MEANT = 0.25;

/** Divides scans into faces at steps and creases. Undefined if one surface over the whole region will do. */
export function divideScans(scans: readonly Scan[], settings: ScanDividing): Division | undefined {
  const { region, outline: given, hasProbe = false, splits = true } = settings;
  const seen = scans.filter(({ centroids }) => centroids.length > 0);
  if (seen.reduce((sum, { centroids }) => sum + centroids.length, 0) < FEWEST_CENTROIDS) return undefined;
  const sigma = Math.min(...seen.map(({ errors }) => errors.sigma));
  const grid = gridFor(seen, region);
  const cloud = pooled(seen, grid, sigma);
  const raster = new Raster(grid, cloud, sigma);
  const sheets = sheetsOf(raster, sigma);
  if (sheets.count === 0 || (!given && isWhole(raster, sheets))) return undefined;

  const holds = given && insideTest(loopsOf(given));
  const inside = new Uint8Array(grid.size).map((_, cell) => Number(holds?.(...grid.centre(cell)) ?? true));
  const { labels } = sheets;
  const join = (some: readonly number[]): void =>
    labels.forEach((label, cell) => some.includes(label) && (labels[cell] = some[0]));
  const { level = [], under = [] } = tableOf(raster, sheets) ?? {};
  join(level);
  const within = labels.filter((label, cell) => label !== NONE && inside[cell] === 1);
  const isMeant = given !== undefined && within.filter((label) => label === level[0]).length > MEANT * within.length;
  const isPart = (label: number): boolean => isMeant || (label !== level[0] && !under.includes(label));
  if (!splits) join([...new Set(within)].filter(isPart));

  const territory = territoryOf(raster, sheets, { isPart, keepsHoles: hasProbe });
  const division = divisionOf({
    scans,
    cloud,
    raster,
    sheets,
    territory,
    isPart,
    region,
    given: given && { outline: given, inside },
  });
  const ofPart = territory.map((label, cell) => (inside[cell] === 1 ? label : NONE));
  return division && !hasProbe ? { ...division, widestShadow: widestShadowIn(raster, ofPart) } : division;
}

function isWhole(raster: Raster, { labels, count, strays }: Sheets): boolean {
  if (count > 1) return false;
  const isLost = (cell: number): boolean => labels[cell] === NONE && raster.weight[cell] > 0 && strays[cell] === 0;
  const toSheet = raster.nearest((cell) => labels[cell] !== NONE, 2);
  const lost = raster
    .components((cell) => (isLost(cell) ? 0 : NONE))
    .filter((cells) => cells.length >= SHEETS.fewestClear && cells.some((cell) => toSheet.source[cell] >= 0));
  return lost.flat().length < TELLING_WALLS * labels.filter((label) => label !== NONE).length;
}
