import { byWinding } from '../../model/divided/left-out.js';
import { areaOf, type Loop, type Outline } from '../../spline/trim/outline.js';
import { apart, dot2, moved, rightOf, towards, type Point } from '../plane-geometry.js';
import { STRETCH_TOLERANCE } from './edge-search.js';
import type { EdgeLoop, EdgePoint } from './edges.js';
import type { KnownOutline, Post } from './known-outline.js';
import { stretchesThrough, type Stretch } from './outline-curve.js';
import type { Scale } from './sample.js';

/** Where a face ends, along one loop. A stretch that has not been measured keeps to the touches on the face. */
function polygonOf(
  { edgePoints, brackets }: EdgeLoop,
  { accuracy, gap, tipRadius }: Scale,
  known?: KnownOutline,
): Point[] {
  const inner = (some: EdgeLoop['brackets']): Point[] =>
    some.flatMap(({ inside, outside, contact }) =>
      contact ? [moved(contact(), towards(inside, outside), 0.1 * accuracy)] : [],
    );
  if (edgePoints.length < 3) return inner(brackets);
  const stretches = stretchesThrough(
    edgePoints.map(({ edge, onHull }) => ({ at: edge, onHull })),
    STRETCH_TOLERANCE * accuracy,
  );
  return stretches.flatMap(({ points, doubt }, k) => {
    const way =
      known &&
      alongKnown(
        known,
        [k - 1, k, k + 1, k + 2].map((n) => edgePoints.at(n % edgePoints.length) ?? edgePoints[k]),
        gap,
      );
    const isUnmeasured = doubt > 2.5 * accuracy + tipRadius && edgePoints[k].brackets.length > 0;
    return (
      way ??
      (isUnmeasured
        ? [points[0], ...inner(edgePoints[k].brackets)]
        : heldBack(stretches[k], edgePoints[(k + 1) % edgePoints.length].edge, accuracy))
    );
  });
}

/** A stretch that is in doubt errs to the inside, since a face must not reach past its edge. */
function heldBack({ points, doubt }: Stretch, end: Point, accuracy: number): readonly Point[] {
  const [start, excess] = [points[0], doubt - STRETCH_TOLERANCE * accuracy];
  if (excess <= 0 || apart(start, end) === 0) return points;
  const outward = rightOf(towards(start, end));
  const bulgeOf = (point: Point): number => dot2(moved(point, start, -1), outward);
  return points.map((point) => moved(point, outward, -Math.max(0, bulgeOf(point)) * Math.min(1, (2 * excess) / doubt)));
}

/** A stretch with an end on a known outline. An edge that runs towards that is carried straight on until it meets it. */
function alongKnown(
  known: KnownOutline,
  [before, start, end, after]: readonly EdgePoint[],
  gap: number,
): Point[] | undefined {
  const loop = (start.post ?? end.post)?.loop;
  if (loop === undefined) return undefined;
  const carriedOn = (from: EdgePoint, through: EdgePoint): Post | undefined =>
    from.post ? undefined : known.met(through.edge, towards(from.edge, through.edge), loop, 1.5 * gap);
  const [first, last] = [start.post ?? carriedOn(before, start), end.post ?? carriedOn(after, end)];
  const isOpen = first?.loop === last?.loop && !(start.post && end.post && start.brackets.length > 0);
  if (!first || !last || !isOpen) return [start.edge];
  const way = known.way(first, last);
  // An edge that meets the outline just past the post would send the way all round.
  const length = way.reduce((sum, corner, n) => sum + apart(corner, way.at(n + 1) ?? last.at), 0);
  if (length > 4 * gap) return [start.edge];
  return [...(start.post ? [] : [start.edge]), ...way, ...(end.post ? [] : [last.at])];
}

export function outlineOf(loops: readonly EdgeLoop[], scale: Scale, known?: KnownOutline): Outline {
  const polygons: Loop[] = loops
    .map((loop) => polygonOf(loop, scale, known))
    .filter((polygon) => polygon.length >= 3 && Math.abs(areaOf(polygon)) > scale.accuracy ** 2);
  return byWinding(polygons);
}
