import { apart, changeOver, distanceToSide, moved, towards, type Point } from '../plane-geometry.js';
import type { EdgeLoop } from './edges.js';
import { beyondEdge, type Label } from './labels.js';
import type { RimHit } from './rims.js';
import { leastBy, type Sample, type Scale } from './sample.js';
import type { Sheet } from './sheet.js';

/** In gaps: every rim has a check this near, on its own loop. A plate then gets about four. */
const REACH = 3.5;
/** As shares of the tip radius: the least drop that is worth a check, and how far within a sharp edge the check lands. */
const [LEAST_DROP, WITHIN] = [0.15, 0.1];
/** In tip radii: the largest radius that a ball is taken to roll on. */
const ROUNDEST = 12;
/** Radii within these factors of a check's are taken to be of the same fillet. */
const ALIKE = [0.6, 1.3] as const;
/** A loop with fewer edge points does not show which way its edge runs. */
const FEWEST_EDGE_POINTS = 5;

/** A touch inwards of a rim hit, which lies on the face if the edge is sharp. */
interface Check {
  readonly hit: number;
  readonly at: Point;
  /** The radius on which the ball's centre goes round the edge. Unless `isRound`, it is the most that would not have shown. */
  found?: { readonly radius: number; readonly isRound: boolean; readonly sample: number };
}

/**
 * A ball on a rim tells where the edge is only if the radius that it rolls on is known. That is its own at a sharp edge,
 * and larger by a fillet's. A chamfer passes for a fillet. Each rim is checked here and there, since a part may have both.
 */
export class Roundings {
  private readonly checks: Check[] = [];

  constructor(
    private readonly samples: readonly Sample[],
    private readonly labels: () => readonly Label[],
    private readonly scale: Scale,
  ) {}

  /**
   * By the nearest check, of those on the sheet if one is given. A check that is not square to the edge finds too large a
   * radius, and one that lands on the face only an upper limit, so the least radius that others found and it allows is taken.
   */
  radiusAt(place: Point, sheet?: Sheet): number {
    const labels = this.labels();
    const own = this.valid.flatMap(({ hit, at, found }) =>
      found && (!sheet || labels[hit].sheet === sheet) ? { at, ...found } : [],
    );
    const nearest = leastBy(own, ({ at }) => apart(at, place));
    const isMostlyRound = 2 * own.filter(({ isRound }) => isRound).length > own.length;
    const limit = nearest && (nearest.isRound || isMostlyRound) ? nearest.radius : 0;
    const alike = own.filter(
      ({ radius, isRound }) => isRound && radius >= ALIKE[0] * limit && radius <= ALIKE[1] * limit,
    );
    return leastBy(alike, ({ radius }) => radius)?.radius ?? this.scale.tipRadius;
  }

  /** A ball that seemed to be on a rim may since have turned out to lie in a dent, or the sheet to have been wrong. */
  private get valid(): Check[] {
    const labels = this.labels();
    return this.checks.filter(
      ({ hit, found }) => labels[hit].kind === 'rim' && !(found?.isRound && labels[found.sample].kind !== 'rim'),
    );
  }

  /** To be called with each new sample. */
  note({ at, z }: Sample): void {
    const { tipRadius, accuracy } = this.scale;
    const check = this.checks.at(-1);
    if (!check || check.found || apart(at, check.at) > 0.2 * accuracy) return;
    const [hit, { sheet }] = [this.samples[check.hit], this.labels()[check.hit]];
    if (!sheet) return;
    const [inner, outer, unseen] = [sheet.heightAt(at) - z, sheet.heightAt(hit.at) - hit.z, 4 * sheet.sigmaAt(at)];
    const reachOf = (drop: number, radius: number): number => beyondEdge(sheet, at, towards(at, hit.at), drop, radius);
    const isTooRound = ([radius]: Point): boolean =>
      reachOf(outer, radius) - reachOf(Math.max(inner, unseen), radius) > apart(at, hit.at);
    const radius = changeOver(isTooRound, [tipRadius, 0], [ROUNDEST * tipRadius, 0], 0.01 * tipRadius)?.[0];
    if (radius) check.found = { radius, isRound: inner > unseen, sample: this.samples.length - 1 };
  }

  /** Where to check a rim that has no check near it. */
  next(
    sheet: Sheet,
    loops: readonly EdgeLoop[],
    hits: readonly RimHit[],
    mayTouch: (at: Point) => boolean,
  ): Point | undefined {
    const { samples, scale, checks } = this;
    const { tipRadius, gap } = scale;
    const edgePoints = loops.flatMap((loop) => loop.edgePoints.map((edgePoint) => ({ ...edgePoint, loop })));
    const edgePointAt = (place: Point): (typeof edgePoints)[number] | undefined =>
      leastBy(edgePoints, ({ edge, at }) => distanceToSide(place, edge, at));
    const done = this.valid.map(({ at }) => ({ at, loop: edgePointAt(at)?.loop }));
    for (const { sample, high, drop } of hits) {
      const { at: hit } = samples[sample];
      const edgePoint = high === sheet && drop >= LEAST_DROP * tipRadius ? edgePointAt(hit) : undefined;
      if (!edgePoint || edgePoint.toRim >= 0 || edgePoint.loop.edgePoints.length < FEWEST_EDGE_POINTS) continue;
      if (
        distanceToSide(hit, edgePoint.edge, edgePoint.at) > 0.1 * tipRadius ||
        checks.some((one) => one.hit === sample)
      )
        continue;
      if (done.some(({ at, loop }) => loop === edgePoint.loop && apart(at, hit) < REACH * gap)) continue;
      const outward = towards(edgePoint.edge, edgePoint.at);
      const at = moved(hit, outward, -beyondEdge(sheet, hit, outward, drop, tipRadius) - WITHIN * tipRadius);
      if (!mayTouch(at)) continue;
      checks.push({ hit: sample, at });
      return at;
    }
    return undefined;
  }
}
