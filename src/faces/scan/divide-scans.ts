import type { Scan } from '../../evidence/scan-evidence.js';
import { areaWithin } from '../../evidence/trim.js';
import type { Region } from '../../filter/region.js';
import { clamp } from '../../linalg/vector.js';
import { tallied } from '../../model/divided/left-out.js';
import type { Division, Piece, Role } from '../../model/division.js';
import { insideTest, loopsOf, type Outline } from '../../spline/outline.js';
import { clipped } from './clip.js';
import { gridFor, type Grid } from './grid.js';
import { Claims } from './growth.js';
import { pooled } from './pooled.js';
import { HEAVIEST, Raster, type Cloud } from './raster.js';
import { sheetsOf, type Sheets } from './sheets.js';
import { tableOf } from './table.js';
import { CAUSES, territoryOf } from './territory.js';
import { Tracing } from './tracing.js';
import { NONE, SHEETS } from './tuning.js';

export interface ScanDividing {
  readonly region: Region;
  /** The part's outline in x and y, if the user knows it. */
  readonly outline?: Outline;
  /** Whether a probe follows, which can fill the holes in a face's scan. */
  readonly hasProbe?: boolean;
  /** False if all within the outline is to be one face. */
  readonly splits?: boolean;
}

/** A scan with fewer centroids is too coarse to show an edge. */
const FEWEST_CENTROIDS = 400;
/** One sheet is trimmed to an outline of its own if this share of the samples are on walls or beyond jumps. */
const TELLING_WALLS = 0.005;
/** A given outline takes the place of a measured one that is within this many cells of it. */
const SNAP = 2;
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
  const sheets = splits ? sheetsOf(raster, sigma) : oneSheet(raster, sigma);
  if (sheets.count === 0 || (!given && isWhole(raster, sheets))) return undefined;

  const holds = given && insideTest(loopsOf(given));
  const inside = new Uint8Array(grid.size).map((_, cell) => Number(holds?.(...grid.centre(cell)) ?? true));
  const { labels } = sheets;
  const { level = [], under = [] } = tableOf(raster, sheets) ?? {};
  labels.forEach((label, cell) => level.includes(label) && (labels[cell] = level[0]));
  const within = labels.filter((label, cell) => label !== NONE && inside[cell] === 1);
  const isMeant = given && within.filter((label) => label === level[0]).length > MEANT * within.length;
  const isPart = (label: number): boolean => isMeant === true || (label !== level[0] && !under.includes(label));

  const territory = territoryOf(raster, sheets, { isPart, keepsHoles: hasProbe });
  const owners = ownersOf(cloud, raster, sheets, territory);
  const cellOf = (k: number): number => grid.cellAt(cloud.points[3 * k], cloud.points[3 * k + 1]);
  const measured = new Tracing(grid, territory, cloud, owners);
  const drawn = given ? drawnTo(grid, territory, inside) : territory;
  const tracing = given
    ? new Tracing(
        grid,
        drawn,
        cloud,
        owners.map((owner, k) => (isMoved(cellOf(k)) ? NONE : owner)),
      )
    : measured;
  function isMoved(cell: number): boolean {
    let moved = false;
    grid.around(cell, 1, (other) => (moved ||= drawn[other] !== territory[other]));
    return moved;
  }

  const smallest = SHEETS.fewestClear * grid.pitch ** 2;
  const bounds = given ?? rectangleOf(grid, region);
  const pieceOf = (label: number, role: Role, outline: Outline): Piece[] => {
    const isOwn = (k: number): boolean =>
      owners[k] === label &&
      (!holds || !isPart(label) || holds(cloud.points[3 * k], cloud.points[3 * k + 1]) === (role === 'part'));
    let first = 0;
    const centroids = scans.map(({ centroids: { length } }) => {
      const start = (first += length) - length;
      return new Uint8Array(length).map((_, k) => Number(isOwn(start + k)));
    });
    const count = centroids.reduce((sum, flags) => flags.reduce((more, flag) => more + flag, sum), 0);
    return outline.length > 0 && count >= SHEETS.fewestCells ? [{ role, outline, touches: [], centroids }] : [];
  };
  const pieces = Array.from({ length: sheets.count }, (_, label) => label).flatMap((label) => {
    const own = isPart(label)
      ? pieceOf(label, 'part', clipped(tracing.outlineOf(label, 'smooth'), 'inside', bounds, smallest))
      : [];
    if (isPart(label) && !given) return own;
    const whole = clipped(measured.outlineOf(label, 'smooth'), 'inside', rectangleOf(grid, region), smallest);
    return [
      ...own,
      ...pieceOf(label, 'table', given && isPart(label) ? clipped(whole, 'outside', given, smallest) : whole),
    ];
  });
  const parts = pieces.filter(({ role }) => role === 'part');
  if (parts.length === 0) return undefined;
  const areas = [...CAUSES].flatMap(([label, cause]) => {
    const outline = clipped(tracing.outlineOf(label, 'plain'), 'inside', bounds, 0);
    return outline.length > 0 ? { cause, outline, area: areaWithin(outline), share: 0 } : [];
  });
  const kept = parts.reduce((sum, { outline }) => sum + areaWithin(outline), 0);
  return { pieces, leftOut: tallied(areas, kept), slack: grid.pitch };
}

const oneSheet = ({ weight, size }: Raster, noise: number): Sheets => ({
  labels: Int32Array.from(weight, (one) => (one > 0 ? 0 : NONE)),
  ...{ count: 1, noise, strays: new Uint8Array(size) },
});

function isWhole(raster: Raster, { labels, count, strays }: Sheets): boolean {
  if (count > 1) return false;
  const toSheet = raster.nearest((cell) => labels[cell] !== NONE, 2);
  const isLost = (cell: number): boolean =>
    labels[cell] === NONE && raster.weight[cell] > 0 && strays[cell] === 0 && toSheet.source[cell] >= 0;
  const lost = raster
    .components((cell) => (isLost(cell) ? 0 : NONE))
    .filter(({ length }) => length >= SHEETS.fewestClear);
  return lost.flat().length < TELLING_WALLS * labels.filter((label) => label !== NONE).length;
}

/** The label of each point. Away from edges it is that of its cell, and the face's own gate finds the strays. */
function ownersOf({ points, weights }: Cloud, raster: Raster, sheets: Sheets, territory: Int32Array): Int32Array {
  const { labels, noise } = sheets;
  const claims = new Claims(raster, labels, noise, 4);
  const isEdge = territory.map((label, cell) => {
    let differs = false;
    raster.around(cell, 1, (other) => (differs ||= territory[other] !== label));
    return Number(differs);
  });
  return new Int32Array(weights.length).map((_, k) => {
    const [x, y, z] = [points[3 * k], points[3 * k + 1], points[3 * k + 2]];
    const cell = raster.cellAt(x, y);
    if (!isEdge[cell]) return territory[cell];
    // A sample that is one point has been judged already, and in a window that suits its edge.
    if (labels[cell] !== NONE && raster.z[cell] === z) return territory[cell];
    if (territory[cell] < 0) return NONE;
    return claims.ownerOf(x, y, z, clamp(weights[k], 0, HEAVIEST), claims.rivalsAt(cell));
  });
}

/** Carries what lies well inside a given outline out across it, so that cutting along it leaves just that outline. */
function drawnTo(grid: Grid, territory: Int32Array, inside: Uint8Array): Int32Array {
  const toOutside = grid.nearest((cell) => inside[cell] === 0, SNAP);
  const { source } = grid.nearest((cell) => toOutside.source[cell] < 0, 2 * SNAP + 2);
  return territory.map((label, cell) => (source[cell] >= 0 ? territory[source[cell]] : label));
}

/** Around all points, with half a cell to spare where the region has room. */
function rectangleOf({ box }: Grid, region: Region): Outline {
  const [[left, right], [front, back]] = (['x', 'y'] as const).map((side) => [
    Math.max(region[side][0], box[side][0]),
    Math.min(region[side][1], box[side][1]),
  ]);
  return [
    {
      outer: [
        [left, front],
        [right, front],
        [right, back],
        [left, back],
      ],
      holes: [],
    },
  ];
}
