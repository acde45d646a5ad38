import { InputError } from '../input-error.js';
import { Basis } from '../spline/basis.js';
import { closestPoint } from '../spline/closest-point.js';
import { interpolated } from '../spline/design.js';
import { dropOnto } from '../spline/height-map.js';
import type { Patch } from '../spline/patch.js';
import { Surface } from '../spline/surface.js';
import { Net, type NetSize } from '../filter/net.js';
import { extent, shareOf, valueAt, within, type Region } from '../filter/region.js';

/** As shares of the region's side: no span is narrower than the first, and one wider than the second is cut up. */
const [NARROWEST, WIDEST] = [1 / 128, 1 / 10];
/** The share of the region that has to lie under the surface, or within this share of its width beside it. */
const [COVERED, BESIDE] = [0.75, 0.05];

/** The places along x or y that a patch's knots fall on. */
function basisAlong(patch: Patch, region: Region, axis: 0 | 1): Basis {
  const { u, v } = patch;
  const lines = [
    [...u.breaks].map((knot) => patch.point(knot, v.at(0.5))[axis]),
    [...v.breaks].map((knot) => patch.point(u.at(0.5), knot)[axis]),
  ];
  const reach = (line: readonly number[]): number => Math.abs(line[line.length - 1] - line[0]);
  const shares = (reach(lines[0]) >= reach(lines[1]) ? lines[0] : lines[1]).map((place) =>
    shareOf(axis === 0 ? region.x : region.y, place),
  );
  const knots = [0];
  for (const share of [...shares.filter((one) => one < 1 - NARROWEST).sort((a, b) => a - b), 1]) {
    const last = knots[knots.length - 1];
    const parts = share - last < NARROWEST ? 0 : Math.ceil((share - last) / WIDEST - 1e-9);
    for (let k = 1; k <= parts; k++) knots.push(k === parts ? share : last + ((share - last) * k) / parts);
  }
  return new Basis([0, 0, 0, ...knots, 1, 1, 1]);
}

/** Any patch as a height field over the region, on knots that follow its own. Beyond its edge, its tangent planes carry on. */
export function startFrom(patch: Patch, region: Region, size?: NetSize): Surface {
  const net = size ? Net.uniform(size) : new Net(basisAlong(patch, region, 0), basisAlong(patch, region, 1));
  const level = valueAt(region.z, 0.5);
  const plane = Surface.plane(net.u, net.v, [region.x[0], region.y[0], level], extent(region.x), extent(region.y));
  let [covered, z] = [0, level];
  const start = interpolated(plane, (u, v) => {
    const [x, y] = plane.point(u, v);
    const foot = closestPoint(patch, [x, y, z]);
    const hit = dropOnto(patch, x, y, foot.u, foot.v);
    const [point, normal] = [patch.point(foot.u, foot.v), patch.normal(foot.u, foot.v)];
    const isOver = hit !== undefined || Math.hypot(x - point[0], y - point[1]) < BESIDE * extent(region.x);
    if (isOver && within(region.z, point[2], 0)) covered++;
    const slope = (axis: number): number => (normal[axis] * Math.sign(normal[2])) / Math.max(0.5, Math.abs(normal[2]));
    return (z = hit?.z ?? point[2] - slope(0) * (x - point[0]) - slope(1) * (y - point[1]));
  });
  if (covered < COVERED * net.size) {
    throw new InputError(
      `model.start lies over only ${Math.round((100 * covered) / net.size)}% of the region. It must be in the same frame and units.`,
    );
  }
  return start;
}
