import { apart, dot2, moved, towards, type Point } from '../plane-geometry.js';
import { beyondEdge, type Label } from './labels.js';
import { leastBy, nearestOf, type Sample, type Scale } from './sample.js';
import type { Sheet } from './sheet.js';

/** A ball on a rim, with the place just beyond it where the ball would have fallen past. */
export interface RimHit {
  readonly sample: number;
  readonly high: Sheet;
  readonly drop: number;
  readonly outward: Point;
  readonly past: Point;
  /** The sheet that it would have fallen onto, if that is known. */
  readonly low?: Sheet;
}

/** The radius on which the ball's centre goes round a sheet's rim near a place. */
export type RadiusAt = (at: Point, sheet: Sheet) => number;

/** Round a fillet, a ball counts as on the rim until it has dropped by its own radius. */
export const onRim = (drop: number, radius: number, tipRadius: number): number =>
  radius > tipRadius ? Math.min(drop, tipRadius) : drop;

export const rimWidth = (radius: number, tipRadius: number): number => Math.sqrt(tipRadius * (2 * radius - tipRadius));

/** The rim hits whose direction is known, which are those that a search made. */
export function rimHits(
  samples: readonly Sample[],
  labels: readonly Label[],
  scale: Scale,
  radiusAt: RadiusAt,
  table?: Sheet,
): RimHit[] {
  const { tipRadius, gap } = scale;
  return labels.flatMap((label, sample): RimHit[] => {
    const { at, z, search } = samples[sample];
    if (label.kind !== 'rim' || !search) return [];
    const { sheet: high, drop } = label;
    const outward = moved([0, 0], search.outward, labels[search.from].sheet === high ? 1 : -1);
    // Where edges meet, a search across one may find the rim of another, whose direction it does not know.
    const behind = nearestOf(samples, high.members, at, 2 * gap, 4);
    const away = behind.reduce<Point>((sum, k) => moved(sum, towards(samples[k].at, at), 1), [0, 0]);
    if (!(dot2(towards([0, 0], away), outward) > 0.3)) return [];
    const radius = radiusAt(at, high);
    const past = moved(
      at,
      outward,
      rimWidth(radius, tipRadius) + 0.15 * tipRadius - beyondEdge(high, at, outward, drop, radius),
    );
    const isBelow = (k: number): boolean =>
      (labels[k].kind === 'miss' || (labels[k].kind === 'on' && labels[k].sheet !== high)) &&
      dot2(towards(at, samples[k].at), outward) > 0;
    const nearest = leastBy(samples.keys(), (k) => (isBelow(k) ? apart(past, samples[k].at) : Infinity));
    const low = nearest === undefined ? undefined : labels[nearest].sheet;
    // If the next sheet is no lower than the ball, this is a crease or a slope and no rim.
    if (nearest === undefined || (low && low.heightAt(at) > z)) return [];
    const isNear = low === table || apart(past, samples[nearest].at) <= 0.7 * gap;
    return [{ sample, high, drop, outward, past, low: isNear ? low : undefined }];
  });
}
