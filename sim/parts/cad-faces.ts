import Flatbush from 'flatbush';
import type { Position } from '../../drivers/device.js';
import type { TrueFace } from '../part.js';
import { distanceToTriangle, normalOf, type Triangle } from './ball-triangle.js';
import { boxOf, pointsOn, type Edge } from './edges.js';
import { line, norm, type Curve } from './outline.js';

/** A mesh whose faces share no points. */
export interface FacedMesh {
  readonly points: Float64Array;
  readonly triangles: Uint32Array;
  /** For each triangle, the number of its face. */
  readonly faceOf: Uint32Array;
}

/** A triangle whose unit normal has less z than this is a wall. */
const UPRIGHT = 1e-6;

/** A triangle's corners, measured from `origin`. With a `rise` of 0, they are as seen from above. */
function cornersOf({ points, triangles }: FacedMesh, triangle: number, origin: Position, rise = 1): Triangle {
  const corner = (k: number): Position => {
    const at = 3 * triangles[3 * triangle + k];
    return [points[at] - origin[0], points[at + 1] - origin[1], rise * (points[at + 2] - origin[2])];
  };
  return [corner(0), corner(1), corner(2)];
}

/** 1 or -1 by the way that a triangle winds as seen from above, and 0 for a wall. */
function facing(mesh: FacedMesh, triangle: number): number {
  const normal = normalOf(cornersOf(mesh, triangle, [0, 0, 0]));
  return Math.abs(normal[2]) > UPRIGHT * norm(...normal) ? Math.sign(normal[2]) : 0;
}

/** The borders and silhouettes of all faces as seen from above, hidden or not. */
export function outlinesOf(mesh: FacedMesh): Curve[] {
  const { points, triangles } = mesh;
  const count = points.length / 3;
  const balance = new Map<number, number>();
  for (let triangle = 0; triangle < triangles.length / 3; triangle++) {
    const way = facing(mesh, triangle);
    for (let k = 0; k < 3; k++) {
      const [from, to] = [triangles[3 * triangle + k], triangles[3 * triangle + ((k + 1) % 3)]];
      const side = Math.min(from, to) * count + Math.max(from, to);
      balance.set(side, (balance.get(side) ?? 0) + way * Math.sign(to - from));
    }
  }
  const curves = new Map<string, Curve>();
  for (const [side, sum] of balance) {
    if (sum === 0) continue;
    const [from, to] = [Math.floor(side / count), side % count].map((k) => [points[3 * k], points[3 * k + 1]] as const);
    curves.set([from, to].sort().join(), line(from, to));
  }
  return [...curves.values()];
}

/** A face's surface. Beyond its edge, it goes on in the plane of the nearest triangle. */
export function cadFace(
  mesh: FacedMesh,
  face: number,
  edges: readonly Edge[],
): Pick<TrueFace, 'box' | 'height' | 'distanceAbove'> {
  const all: number[] = [];
  for (let at = mesh.faceOf.indexOf(face); mesh.faceOf[at] === face; at++) all.push(at);
  const sloping = all.filter((triangle) => facing(mesh, triangle) !== 0);
  const own = sloping.length > 0 ? sloping : all;
  const index = new Flatbush(own.length);
  for (const triangle of own) {
    const { x, y } = boxOf(cornersOf(mesh, triangle, [0, 0, 0]).map(([atX, atY]) => [atX, atY]));
    index.add(x[0], y[0], x[1], y[1]);
  }
  index.finish();

  /** The plane of the nearest triangle, as the point's distance above it and the z of its unit normal. */
  function nearest(point: Position, rise: number): { above: number; up: number } {
    const [x, y] = point;
    const distance = (k: number): number => distanceToTriangle(cornersOf(mesh, own[k], point, rise));
    const [first] = index.neighbors(x, y, 1);
    let [least, best] = [distance(first), { above: Infinity, up: 1 }];
    for (const k of [first, ...index.search(x - least, y - least, x + least, y + least)]) {
      const found = distance(k);
      if (found > least) continue;
      const corners = cornersOf(mesh, own[k], point);
      const normal = normalOf(corners);
      const size = normal[2] < 0 ? -norm(...normal) : norm(...normal);
      const above = -corners[0].reduce((sum, value, axis) => sum + value * normal[axis], 0) / size;
      const up = normal[2] / size;
      // A face that curls under itself, as a cylinder does, is seen at its higher sheet.
      if (found < least || above / up < best.above / best.up) [least, best] = [found, { above, up }];
    }
    return best;
  }
  return {
    box: boxOf(pointsOn(edges)),
    distanceAbove: (...point) => nearest(point, 1).above,
    height(x, y) {
      const { above, up } = nearest([x, y, 0], 0);
      return -above / up;
    },
  };
}
