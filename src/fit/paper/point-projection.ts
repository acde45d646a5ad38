import type { PatchCloud } from '../cloud/patch-cloud.js';
import { PointTree } from '../../linalg/point-tree.js';
import { dot, pointAt, subtract } from '../../linalg/vector.js';
import type { Surface } from '../../spline/surface.js';
import { measure } from '../cloud/residuals.js';

/**
 * Equations 13 to 15 of Moon and Ko, from the squares of a point's distance to the node and to the line of projection.
 * Both are in multiples of the points' spacing, since equation 14 would otherwise depend on the units.
 */
export const WEIGHTINGS = {
  line: (_: number, aside: number) => 1 / (aside * aside + 1e-12),
  distance: (squared: number) => 1 / (squared * squared + 1e-12),
  both: (squared: number, aside: number) => 1 / (1 + squared * aside),
};

export type Weighting = keyof typeof WEIGHTINGS;

/** The paper's α, and then smaller ones for where that overshoots. */
const GAINS: readonly number[] = [1.49, 0.75, 0.3, 0.1];
const NEIGHBOURS = 24;
const MAX_PASSES = 8;
const JUDGED_ON = 200_000;

/**
 * Projects a node for each control point on the cloud, and moves the control point by α times that signed distance.
 * A pass is kept only if it brings the surface nearer to the points, so the result is never worse than the start.
 */
export function projected(start: Surface, whole: PatchCloud, weighting: Weighting): Surface {
  const cloud = whole.sample(JUDGED_ON);
  const { points, count, width, height } = cloud;
  const tree = new PointTree(points);
  const [spacing, cell] = [(width * height) / count, (width * height) / (start.u.spans * start.v.spans)];
  const squared = new Float64Array(Math.min(NEIGHBOURS, count));
  const riseAt = (surface: Surface, control: number): number => {
    const [u, v] = [
      surface.u.greville(Math.floor(control / surface.v.count)),
      surface.v.greville(control % surface.v.count),
    ];
    const [node, normal] = [surface.point(u, v), surface.normal(u, v)];
    let [sum, total, nearest] = [0, 0, Infinity];
    tree.nearest(node, squared).forEach((k, n) => {
      const along = dot(subtract(pointAt(points, k), node), normal);
      const weight = WEIGHTINGS[weighting](squared[n] / spacing, (squared[n] - along * along) / spacing);
      [sum, total, nearest] = [sum + weight * along, total + weight, Math.min(nearest, squared[n] - along * along)];
    });
    return nearest < cell ? sum / total / Math.max(normal[2], 0.5) : 0;
  };

  let best = { surface: start, rms: measure(cloud, start).rms };
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const before = best;
    const rises = new Float64Array(start.controls.length / 3).map((_, control) => riseAt(before.surface, control));
    for (const gain of GAINS) {
      const surface = start.withControls(
        before.surface.controls.map((value, at) => (at % 3 === 2 ? value + gain * rises[(at - 2) / 3] : value)),
      );
      const { rms } = measure(cloud, surface);
      if (rms < best.rms) best = { surface, rms };
    }
    if (best.rms > 0.995 * before.rms) break;
  }
  return best.surface;
}
