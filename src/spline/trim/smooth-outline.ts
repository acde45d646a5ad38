import { along, clamp, cross, dot, norm, subtract, type Vec3 } from '../../linalg/vector.js';
import { approximate } from '../approximate.js';
import { Curve } from '../curve.js';
import { apart, firstCrossing } from './loops.js';
import { areaOf, between, loopsOf, sidesOf, type Corner, type Loop, type Outline } from './outline.js';
import type { Patch } from '../patch.js';

/** Curves in a patch's parameters, each from t = 0 to 1 and ending where the next starts. A straight one has degree 1. */
export type Wire = readonly Curve[];

export interface SmoothPiece {
  readonly outer: Wire;
  readonly holes: readonly Wire[];
}

/** A polygon that turns by more than this has a corner there. */
const CORNER = (30 * Math.PI) / 180;
/** Of the diagonal of the box around the outline. */
const DEFAULT_CHORD = 5e-4;
/** Shares of the chord tolerance. Each is tried in turn, until the curves do not cross. The error is only sampled. */
const ATTEMPTS = [0.95, 0.25, 0.05];

/** The diagonal of the box around an outline, in space. */
export function sizeOf(patch: Patch, outline: Outline): number {
  const points = outline.flatMap(({ outer }) => outer.map((corner) => patch.point(...corner)));
  const sides = [0, 1, 2].map((axis) => Float64Array.from(points, (point) => point[axis]).sort());
  return Math.hypot(...sides.map((side) => side[side.length - 1] - side[0]));
}

export const defaultChord = (patch: Patch, outline: Outline): number =>
  Number((DEFAULT_CHORD * sizeOf(patch, outline)).toPrecision(1));

/** An outline as smooth curves that meet at its corners, and that are within `chord` of its polygons on the patch. */
export function smoothOutline(patch: Patch, outline: Outline, chord = defaultChord(patch, outline)): SmoothPiece[] {
  const distinct = (loop: Loop): Loop => loop.filter((corner, k) => apart(corner, loop.at(k - 1) ?? corner) > 0);
  return outline.map((piece) => {
    const loops = loopsOf([piece]).map(distinct);
    for (const share of ATTEMPTS) {
      const wires = loops.map((loop) => wireOf(patch, loop, share * chord));
      const traced = wires.map(polygonOf);
      if (traced.every((loop, k) => areaOf(loop) * areaOf(loops[k]) > 0) && !firstCrossing(traced))
        return { outer: wires[0], holes: wires.slice(1) };
    }
    const [outer, ...holes] = loops.map((loop) => sidesOf(loop).map((side) => Curve.line(...side)));
    return { outer, holes };
  });
}

export const cornerAt = (curve: Curve, t: number): Corner => curve.point(t) as [number, number];

const polygonOf = (wire: Wire): Loop =>
  wire.flatMap((curve) =>
    Array.from(curve.basis.subdivide(curve.basis.degree > 1 ? 16 : 1).subarray(0, -1), (t) => cornerAt(curve, t)),
  );

function wireOf(patch: Patch, loop: Loop, chord: number): Wire {
  const { u, v } = patch;
  const sides = sidesOf(loop);
  const followsRim = ([a, b]: readonly Corner[]): boolean =>
    (a[0] === b[0] && [u.start, u.end].includes(a[0])) || (a[1] === b[1] && [v.start, v.end].includes(a[1]));
  const heading = (from: Corner, to: Corner): Vec3 =>
    subtract(patch.point(...between([from, to], 1e-3)), patch.point(...from));
  const corners = [...loop.keys()].filter((k) => {
    const [before, after] = [sides[(k + loop.length - 1) % loop.length], sides[k]];
    const [back, on] = [heading(before[1], before[0]), heading(...after)];
    return (
      followsRim(before) !== followsRim(after) || Math.atan2(norm(cross(back, on)), -dot(back, on)) > CORNER + 1e-6
    );
  });
  const path = (from: number, to: number): Corner[] =>
    Array.from({ length: to - from + 1 }, (_, k) => loop[(from + k) % loop.length]);
  if (corners.length > 0)
    return corners.map((from, k) =>
      curveAlong(patch, path(from, corners.at(k + 1) ?? corners[0] + loop.length), chord),
    );
  const longest = sides.reduce((best, side, k) => (apart(...side) > apart(...sides[best]) ? k : best), 0);
  const seam = between(sides[longest], 0.5);
  return [curveAlong(patch, [seam, ...path(longest + 1, longest + loop.length), seam], chord, true)];
}

/** Its parameter runs evenly along the path's length in space. */
function curveAlong(patch: Patch, path: readonly Corner[], chord: number, isSeamless = false): Curve {
  const [from, to] = [path[0], path[path.length - 1]];
  if (path.length === 2) return Curve.line(from, to);
  const points = path.map((corner) => patch.point(...corner));
  let length = 0;
  const ts = points.map((point, k) => (length += k > 0 ? apart(point, points[k - 1]) : 0)).map((far) => far / length);
  const direction: Vec3 = [to[0] - from[0], to[1] - from[1], 0];
  const isStraight = (corner: Corner, k: number): boolean => {
    const share = dot([corner[0] - from[0], corner[1] - from[1], 0], direction) / dot(direction, direction);
    const [s, t] = along([...from, 0], direction, clamp(share, 0, 1));
    return apart(patch.point(s, t), points[k]) <= chord;
  };
  if (from !== to && path.every(isStraight)) return Curve.line(from, to);

  let side = 0;
  return approximate({
    at(t) {
      if (t < ts[side]) side = 0;
      while (side < ts.length - 2 && t > ts[side + 1]) side++;
      return t >= 1 ? to : between([path[side], path[side + 1]], (t - ts[side]) / (ts[side + 1] - ts[side] || 1));
    },
    isNear: (point, wanted) => apart(patch.point(point[0], point[1]), patch.point(wanted[0], wanted[1])) <= chord,
    knots: from === to ? [0.25, 0.5, 0.75] : [],
    kinks: ts,
    slope: isSeamless ? from.map((value, axis) => (path[1][axis] - value) / ts[1]) : undefined,
    confine: ([s, t]) => [clamp(s, patch.u.start, patch.u.end), clamp(t, patch.v.start, patch.v.end)],
  });
}
