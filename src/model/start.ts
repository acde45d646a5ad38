import { distanceAcross, type Chart } from '../filter/chart.js';
import { Net, type NetSize } from '../filter/net.js';
import { OffsetSurface } from '../filter/offset-surface.js';
import { STEEPEST } from '../filter/tuning.js';
import { InputError } from '../input-error.js';
import { along, dot, subtract } from '../linalg/vector.js';
import { Basis } from '../spline/basis.js';
import { closestPoint } from '../spline/nearest/closest-point.js';
import type { Patch } from '../spline/patch.js';

/** As shares of the chart's side: no span is narrower than the first, and one wider than the second is cut up. */
const [NARROWEST, WIDEST] = [1 / 128, 1 / 10];
/** The share of the chart that has to lie under the surface, or within this share of its width beside it. */
const [COVERED, BESIDE] = [0.75, 0.05];
const MAX_STEPS = 24;

/** The places along one side of the chart that a patch's knots fall on. */
function basisAlong(patch: Patch, chart: Chart, side: 'u' | 'v'): Basis {
  const { u, v } = patch;
  const lines = [
    [...u.breaks].map((knot) => patch.point(knot, v.at(0.5))),
    [...v.breaks].map((knot) => patch.point(u.at(0.5), knot)),
  ].map((points) => points.flatMap((point) => chart.locate(point)?.[side] ?? []));
  const reach = (line: readonly number[]): number => Math.abs(line[line.length - 1] - line[0]) || 0;
  const shares = reach(lines[0]) >= reach(lines[1]) ? lines[0] : lines[1];
  const knots = [0];
  for (const share of [...shares.filter((one) => one < 1 - NARROWEST).sort((a, b) => a - b), 1]) {
    const last = knots[knots.length - 1];
    const parts = share - last < NARROWEST ? 0 : Math.ceil((share - last) / WIDEST - 1e-9);
    for (let k = 1; k <= parts; k++) knots.push(k === parts ? share : last + ((share - last) * k) / parts);
  }
  return new Basis([0, 0, 0, ...knots, 1, 1, 1]);
}

/** Any patch as offsets from a chart, on knots that follow its own. Beyond its edge, its tangent planes carry on. */
export function startFrom(patch: Patch, chart: Chart, size?: NetSize): OffsetSurface {
  const net = size ? Net.uniform(size) : new Net(basisAlong(patch, chart, 'u'), basisAlong(patch, chart, 'v'));
  let [covered, offset] = [0, 0];
  const start = OffsetSurface.through(chart, net, (u, v) => {
    const [origin, direction] = [chart.point(u, v), chart.normal(u, v)];
    // Newton's method along the chart's normal: each step goes to the tangent plane at the nearest point.
    for (let steps = 1; ; steps++) {
      const here = along(origin, direction, offset);
      const foot = closestPoint(patch, here);
      const [point, normal] = [patch.point(foot.u, foot.v), patch.normal(foot.u, foot.v)];
      const cosine = dot(normal, direction);
      const [rise, apart] = [dot(subtract(point, here), direction), subtract(point, here)];
      const sideways = (dot(apart, normal) - rise * cosine) * Math.sign(cosine);
      const isBeside =
        foot.u <= patch.u.start || foot.u >= patch.u.end || foot.v <= patch.v.start || foot.v >= patch.v.end;
      const step = rise + sideways / Math.max(Math.abs(cosine), isBeside ? Math.sqrt(STEEPEST) : 0.05);
      offset += step;
      if (Math.abs(step) > 1e-9 * chart.width && steps < MAX_STEPS) continue;
      const isNear = distanceAcross(direction, point, origin) < BESIDE * chart.width;
      if (isNear && Math.abs(dot(subtract(point, origin), direction)) <= chart.depth / 2) covered++;
      return offset;
    }
  });
  if (covered < COVERED * net.size) {
    throw new InputError(
      `model.start lies over only ${Math.round((100 * covered) / net.size)}% of the region. It must be in the same frame and units.`,
    );
  }
  return start;
}
