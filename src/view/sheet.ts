import { sigmaAt } from '../formats/results/surface-json.js';
import { PointTree } from '../linalg/point-tree.js';
import { pointAt, subtract, type Vec3 } from '../linalg/vector.js';
import type { LiveFaces } from '../loop/estimator/live-faces.js';
import type { LeftOut, Role } from '../model/division.js';
import { estimateFrom } from '../model/estimate-data.js';
import { boxOf } from '../spline/trim/loops.js';
import { between, crossings, loopsOf, sidesOf, wholePatch, type Outline } from '../spline/trim/outline.js';
import type { Patch } from '../spline/patch.js';
import { facingAxis } from '../spline/plane.js';
import { CAUSES } from './claim-scope.js';
import { outlineMesh } from './outline-mesh.js';
import type { Gap, Sheet } from './scene.js';

export interface Drawable {
  readonly surface: Patch;
  /** For every pair of `us` and `vs`, row by row. */
  readonly varianceLattice: (us: Float64Array, vs: Float64Array) => Float64Array;
}

export interface DrawableFace {
  readonly estimate: Drawable;
  readonly outline?: Outline;
  readonly role?: Role;
}

const FEWEST_STEPS = 12;
/** A face's number goes to the one of this many nodes that is furthest from any edge. */
const LABEL_PLACES = 300;

/** @param steps Along each side of the largest face. The others are sampled about as densely. */
export function sheetOf(faces: readonly DrawableFace[], steps: number, leftOut: readonly LeftOut[] = []): Sheet {
  const main = faces[0].estimate.surface;
  const origin = main.point(main.u.at(0.5), main.v.at(0.5));
  const largest = Math.max(...faces.map(({ estimate }) => estimate.surface.size));
  const [points, sigmas, faceOf, triangles, edges, net] = Array.from({ length: 6 }, (): number[] => []);
  const starts = faces.map(({ estimate, outline, role }, face) => {
    const [{ surface }, start] = [estimate, sigmas.length];
    const isBackdrop = role === 'table' && face > 0;
    const own = Math.max(FEWEST_STEPS, Math.round((steps * surface.size) / largest / (isBackdrop ? 3 : 1)));
    const [us, vs] = [surface.u, surface.v].map((basis) => new Float64Array(own + 1).map((_, k) => basis.at(k / own)));
    const variances = estimate.varianceLattice(us, vs);
    const lattice = Array.from(us, (_, i) => Array.from(vs, (_, j) => Math.sqrt(variances[i * vs.length + j])));
    const { parameters, triangles: corners } = outlineMesh(outline, us, vs);
    for (let at = 0; at < parameters.length; at += 2) {
      const u = parameters[at];
      const v = parameters[at + 1];
      const point = surface.point(u, v);
      points.push(point[0] - origin[0], point[1] - origin[1], point[2] - origin[2]);
      sigmas.push(sigmaAt(lattice, surface.u.shareOf(u), surface.v.shareOf(v)));
      faceOf.push(face);
    }
    for (const node of corners) triangles.push(start + node);
    for (const side of loopsOf(outline ?? wholePatch(surface)).flatMap(sidesOf)) {
      const stops = crossings(side, us, vs).map((share) => subtract(surface.point(...between(side, share)), origin));
      for (let k = 1; k < stops.length; k++) edges.push(...stops[k - 1], ...stops[k]);
    }
    if (!isBackdrop) for (const value of netLines(surface, origin)) net.push(value);
    return start;
  });
  const drawn = { points: Float32Array.from(points), triangles: Uint32Array.from(triangles) };
  const rim = faces.length > 1 ? new PointTree(Float64Array.from(edges)) : undefined;
  return {
    ...{ ...drawn, origin, axis: facingAxis(main), area: areaOf(drawn) },
    sigmas: Float32Array.from(sigmas),
    measured: new Uint8Array(sigmas.length).fill(1),
    faceOf: Uint32Array.from(faceOf),
    faces: faces.map(({ role }, k) => ({
      isTable: role === 'table' && k > 0,
      middle: rim
        ? innermost(drawn.points.subarray(3 * starts[k], 3 * (starts.at(k + 1) ?? sigmas.length)), rim)
        : [0, 0, 0],
    })),
    edges: Float32Array.from(edges),
    net: Float32Array.from(net),
    gaps: gapsOf(leftOut, edges, origin),
  };
}

export const liveSheet = ({ faces, leftOut }: LiveFaces, steps: number): Sheet =>
  sheetOf(
    faces.map((face) => ({ ...face, estimate: estimateFrom(face.estimate) })),
    steps,
    leftOut,
  );

function netLines({ controls, u, v }: Patch, origin: Vec3): number[] {
  const lines: number[] = [];
  const join = (from: number, to: number): void => {
    for (let k = 0; k < 6; k++) lines.push(controls[3 * (k < 3 ? from : to) + (k % 3)] - origin[k % 3]);
  };
  for (let node = 0; node < u.count * v.count; node++) {
    if (node >= v.count) join(node - v.count, node);
    if (node % v.count > 0) join(node - 1, node);
  }
  return lines;
}

function areaOf({ points, triangles }: Pick<Sheet, 'points' | 'triangles'>): number {
  let area = 0;
  for (let at = 0; at < triangles.length; at += 3) {
    const a = 3 * triangles[at];
    const b = 3 * triangles[at + 1];
    const c = 3 * triangles[at + 2];
    let squares = 0;
    for (let i = 0, j = 2; i < 3; j = i++)
      squares +=
        ((points[b + i] - points[a + i]) * (points[c + j] - points[a + j]) -
          (points[b + j] - points[a + j]) * (points[c + i] - points[a + i])) **
        2;
    area += Math.sqrt(squares) / 2;
  }
  return area;
}

function innermost(points: Float32Array, rim: PointTree): Vec3 {
  const [count, squared] = [points.length / 3, new Float64Array(1)];
  let best: { point: Vec3; squared: number } = { point: [0, 0, 0], squared: -1 };
  for (let node = 0; node < count; node += Math.ceil(count / LABEL_PLACES)) {
    rim.nearest(pointAt(points, node), squared);
    if (squared[0] > best.squared) best = { point: pointAt(points, node), squared: squared[0] };
  }
  return best.point;
}

/** What was left out has no height of its own, so it is hung between the nearest edges. */
function gapsOf(leftOut: readonly LeftOut[], edges: readonly number[], origin: Vec3): Gap[] {
  if (leftOut.length === 0 || edges.length === 0) return [];
  const rim = new PointTree(Float64Array.from(edges, (value, at) => (at % 3 === 2 ? 0 : value)));
  const squared = new Float64Array(1);
  return leftOut.map(({ cause, outline }) => {
    const [points, triangles]: number[][] = [[], []];
    for (const piece of outline) {
      const [low, high] = boxOf(piece.outer);
      const [xs, ys] = [0, 1].map((axis) =>
        new Float64Array(FEWEST_STEPS + 1).map((_, k) => low[axis] + ((high[axis] - low[axis]) * k) / FEWEST_STEPS),
      );
      const { parameters, triangles: corners } = outlineMesh([piece], xs, ys);
      for (const node of corners) triangles.push(points.length / 3 + node);
      for (let at = 0; at < parameters.length; at += 2) {
        const [x, y] = [parameters[at] - origin[0], parameters[at + 1] - origin[1]];
        points.push(x, y, edges[3 * rim.nearest([x, y, 0], squared)[0] + 2]);
      }
    }
    return { why: CAUSES[cause], points: Float32Array.from(points), triangles: Uint32Array.from(triangles) };
  });
}
