import { median } from '../../linalg/averages.js';
import { dot, norm, subtract } from '../../linalg/vector.js';
import { cellsOf, spotOf, type Cell, type Held, type Spot } from './cells.js';
import { KIND } from './distances.js';
import { neighboursAmong } from './sample.js';
import { SAME_SIDE } from './strays.js';

interface Surveyed {
  /** Those of the points on the part. */
  readonly cells: readonly Cell[];
  readonly means: readonly Spot[];
  /** Between neighbouring points. */
  readonly spacing: number;
  /** Of the disc of a mean, and the points in it. */
  readonly radius: number;
  readonly averaged: number;
}

/** The top of a pin has this many points in a square of so many spacings, within this share of one height. */
const TOP = { points: 5, side: 3, evenness: 0.1 };
/** A disc of this many spacings holds about ten points of a measured surface, and none one time in 26,000. */
const GAP = 1.8;
/** A point's neighbours are looked for in this many cells. */
const CELLS_AROUND = 6;

/** A place where something stands over the nominal and hides it. It is too far out to be measured as a deviation. */
export function findHidden(held: Held, { cells, means, spacing, radius, averaged }: Surveyed): Spot | undefined {
  if (!held.kinds.includes(KIND.above)) return undefined;
  const nearMeans = neighboursAmong(means.map(({ point }) => point));
  const isAmongMeans = ({ point, normal }: Spot): boolean => {
    const { found, squared } = nearMeans(point, 4);
    return found.some((k, n) => squared[n] < (2 * radius) ** 2 && dot(normal, means[k].normal) > SAME_SIDE);
  };
  const wide = cellsOf(held, KIND.above, 2 * radius).cells.find(
    (cell) => cell.members.length >= Math.max(6, averaged / 2) && !isAmongMeans(cell),
  );
  if (wide) return wide;

  // The means reach across what is narrower than their discs, so that shows only as a gap in the points beneath.
  const nearCells = neighboursAmong(cells.map(({ point }) => point));
  const isInGap = ({ point }: Spot): boolean =>
    nearCells(point, CELLS_AROUND).found.every((cell) =>
      cells[cell].members.every((k) => norm(subtract(spotOf(held, k).point, point)) > GAP * spacing),
    );
  for (const cell of cellsOf(held, KIND.above, TOP.side * spacing).cells) {
    if (cell.members.length < TOP.points || !isAmongMeans(cell)) continue;
    const height = median(Array.from(cell.members, (k) => held.deviations[k]));
    const top = [...cell.members].filter((k) => Math.abs(held.deviations[k] - height) <= TOP.evenness * height);
    const spots = top.length < TOP.points ? [] : top.slice(0, TOP.points).map((k) => spotOf(held, k));
    const narrow = spots.find(isInGap);
    if (narrow) return narrow;
  }
  return undefined;
}
