import { nested } from '../../model/divided/left-out.js';
import { areaOf, type Loop, type Outline } from '../../spline/outline.js';
import { STRETCH_TOLERANCE } from './edge-search.js';
import type { EdgeLoop } from './edges.js';
import { stretchesThrough } from './knot-curve.js';
import { apart, between, type Point, type Scale } from './sample.js';

/** Where a face ends, along one loop. A stretch that has not been measured keeps to the touches on the face. */
function polygonOf({ knots, gates }: EdgeLoop, { accuracy, gap, tipRadius }: Scale): Point[] {
  const inner = (some: EdgeLoop['gates']): Point[] =>
    some.map(({ inside, outside }) =>
      between(inside, outside, Math.min(0.5, (0.1 * accuracy) / apart(inside, outside))),
    );
  if (knots.length < 3) return inner(gates);
  const stretches = stretchesThrough(
    knots.map(({ edge, onHull }) => ({ at: edge, onHull })),
    STRETCH_TOLERANCE * accuracy,
  );
  return stretches.flatMap(({ points, doubt }, k) =>
    doubt > 2.5 * accuracy + tipRadius && knots[k].gates.length > 0 && gap > 0
      ? [points[0], ...inner(knots[k].gates)]
      : points,
  );
}

export function outlineOf(loops: readonly EdgeLoop[], scale: Scale): Outline {
  const polygons: Loop[] = loops
    .map((loop) => polygonOf(loop, scale))
    .filter((polygon) => polygon.length >= 3 && Math.abs(areaOf(polygon)) > scale.accuracy ** 2);
  return nested(polygons);
}
