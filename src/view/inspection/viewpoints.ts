import type { Nominal } from '../../inspect/nominal.js';
import { IDENTITY } from '../../inspect/pose.js';
import type { Inspected } from '../../inspect/verdict.js';
import { along, cross, dot, pointAt, scale, unit, type Vec3 } from '../../linalg/vector.js';

/** The axes of an orthographic view. */
export interface Viewpoint {
  readonly right: Vec3;
  readonly up: Vec3;
  readonly toEye: Vec3;
  /** The side that it mostly shows, such as "+z". */
  readonly side: string;
}

const [MAX_VIEWS, TRIED_PLACES] = [4, 600];
/** Another view is drawn if it shows this much more of what was measured. A worst place counts as that much. */
const WORTH = 0.06;

/** Each side of a box, from a little aslant so that its neighbours show. The four walls are seen from above. */
const VIEWPOINTS = [2, 1, 0].flatMap((axis) =>
  [1, -1].flatMap((sign) =>
    [1, -1].map((lean): Viewpoint => {
      const [front, upright] = [scale(IDENTITY.rotation[axis], sign), IDENTITY.rotation[axis === 2 ? 1 : 2]];
      const toEye = unit(
        along(along(front, upright, axis === 2 ? -0.45 * lean : 0.45), cross(upright, front), 0.25 * lean),
      );
      const right = unit(cross(upright, toEye));
      return { right, up: cross(toEye, right), toEye, side: (sign > 0 ? '+' : '-') + 'xyz'[axis] };
    }),
  ),
);

/** How squarely a place is seen, from 0 if it is hidden to 1. */
export function visibility(nominal: Nominal, point: Vec3, normal: Vec3, toEye: Vec3): number {
  const cosine = dot(normal, toEye);
  return cosine > 0.15 && !nominal.cast(along(point, normal, 2e-3 * nominal.size), toEye) ? cosine : 0;
}

/** The few views that together show what was measured, the worst places above all. */
export function chooseViewpoints({ nominal, map, result }: Inspected): Viewpoint[] {
  const tried = Math.min(TRIED_PLACES, map.deviations.length);
  const places = [
    ...Array.from({ length: tried }, (_, k) => Math.floor((k * map.deviations.length) / tried)).map((k) => ({
      point: pointAt(map.points, k),
      normal: pointAt(map.normals, k),
      weight: 1 / tried,
    })),
    ...result.worst.slice(0, 1).map(({ point }) => ({ ...nominal.nearest(point), weight: 3 * WORTH })),
  ];
  const seen = VIEWPOINTS.map(({ toEye }) =>
    places.map(({ point, normal }) => Math.sqrt(visibility(nominal, point, normal, toEye))),
  );
  let shown = places.map(() => 0);
  const chosen: Viewpoint[] = [];
  while (chosen.length < MAX_VIEWS) {
    const gains = seen.map((view) =>
      view.reduce((sum, quality, k) => sum + places[k].weight * Math.max(0, quality - shown[k]), 0),
    );
    const best = gains.indexOf(Math.max(...gains));
    if (chosen.length > 0 && gains[best] < WORTH) break;
    chosen.push(VIEWPOINTS[best]);
    shown = shown.map((quality, k) => Math.max(quality, seen[best][k]));
  }
  return chosen;
}
