import { apart, dot2, moved, type Point } from '../plane-geometry.js';
import { explains, STEEPEST_SLOPE } from './grouping.js';
import { leastBy, type Sample, type Scale } from './sample.js';
import type { Sheet } from './sheet.js';

/** What a sample is taken for. */
export type Label =
  | { readonly kind: 'on'; readonly sheet: Sheet }
  /** The ball rests on the sheet's edge, and lies `drop` lower than it would on the sheet. */
  | { readonly kind: 'rim'; readonly sheet: Sheet; readonly drop: number }
  /** On the sheet, where that is too steep to be measured. */
  | { readonly kind: 'steep'; readonly sheet: Sheet }
  /** `chip`: it did not repeat. `stray`: nothing explains it. */
  | { readonly kind: 'miss' | 'chip' | 'stray'; readonly sheet?: undefined };

/** A sheet reaches this many gaps beyond its members. */
const REACH = 1.6;

/** @param table It is expected anywhere, since it shows through holes. */
export function labelOf(
  index: number,
  samples: readonly Sample[],
  sheets: readonly Sheet[],
  scale: Scale,
  table?: Sheet,
): Label {
  const sample = samples[index];
  if (sample.z === -Infinity) return { kind: 'miss' };
  const on = (sheet: Sheet): Label => ({
    kind: Math.hypot(...sheet.gradientAt(sample.at)) > STEEPEST_SLOPE ? 'steep' : 'on',
    sheet,
  });
  const own = sheets.find(({ members }) => members.includes(index));
  if (own) return on(own);

  const near = sheets.filter((sheet) => sheet === table || sheet.distanceTo(sample.at) <= REACH * scale.gap);
  const verdicts = near.map((sheet) => ({ sheet, ...sheet.judge(sample) }));
  const best = leastBy(verdicts, (verdict) => (explains(verdict, scale) ? -verdict.gain : Infinity));
  if (best) return on(best.sheet);
  const rim = leastBy(verdicts, ({ sheet, residual, sigma }) =>
    sheet !== table && residual < 0 && -residual < scale.tipRadius && sigma < 0.15 * scale.tipRadius
      ? sheet.distanceTo(sample.at)
      : Infinity,
  );
  return rim ? { kind: 'rim', sheet: rim.sheet, drop: -rim.residual } : { kind: 'stray' };
}

/**
 * How far beyond a sheet's sharp edge the centre of a ball lies that has rolled down by `drop`. The ball leaves the sheet
 * at the sheet's own slope, and goes on round the edge until it falls past.
 */
export function beyondEdge(sheet: Sheet, at: Point, outward: Point, drop: number, tipRadius: number): number {
  const fall = Math.atan(-dot2(sheet.gradientAt(at), outward));
  const rolled = Math.acos(Math.max(0, 1 - (drop * Math.cos(fall)) / tipRadius));
  return tipRadius * Math.sin(Math.min(Math.PI / 2, fall + rolled));
}

/** Where a ball with its centre over a place touches the sheet, as seen from above. */
export function contactUnder(sheet: Sheet, at: Point, tipRadius: number): Point {
  const gradient = sheet.gradientAt(at);
  return moved(at, gradient, tipRadius / Math.hypot(1, ...gradient));
}

/** Whether a later sample was made at the same place, and read otherwise. */
export const isOverruled = (index: number, samples: readonly Sample[], { noise, accuracy }: Scale): boolean =>
  samples.some(
    ({ at, z }, k) =>
      k > index &&
      apart(at, samples[index].at) < 0.05 * accuracy &&
      !(Math.abs(z - samples[index].z) < 8 * noise) &&
      z !== samples[index].z,
  );
