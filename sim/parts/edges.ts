import type { TrueFace } from '../part.js';
import { distanceTo, norm, type Curve, type Point } from './outline.js';

/** A short piece of the boundary between two faces. */
export interface Edge {
  readonly curve: Curve;
  readonly middle: Point;
  readonly faces: readonly [left: number, right: number];
}

/** A piece is so short, and turns so little, that a point's distance from its rim has one minimum at most. */
const [LONGEST, MOST_TURN] = [12, Math.PI / 6];

/**
 * Cuts the curves where the faces beside them change, and keeps what lies between two different faces.
 * @param aside How far to each side of a curve its faces are looked up.
 * @param spacing How far apart along it they are.
 */
export function edgesOf(
  curves: readonly Curve[],
  faceAt: (x: number, y: number) => number,
  aside = 1e-7,
  spacing = 0.5,
): Edge[] {
  return curves.flatMap((curve) => {
    const sides = (t: number): Edge['faces'] => {
      const [[x, y], [ax, ay], [bx, by]] = [curve.at(t), curve.at(t - 1e-4), curve.at(t + 1e-4)];
      const scale = aside / norm(bx - ax, by - ay);
      const [dx, dy] = [(ay - by) * scale, (bx - ax) * scale];
      return [faceAt(x + dx, y + dy), faceAt(x - dx, y - dy)];
    };
    const cuts = cutsOf(Math.ceil(curve.length / spacing), (t) => sides(t).join());
    return cuts.slice(1).flatMap((to, k) => {
      const [stretch, faces] = [curve.slice(cuts[k], to), sides((cuts[k] + to) / 2)];
      if (faces[0] === faces[1]) return [];
      const count = Math.ceil(Math.max(stretch.length / LONGEST, Math.abs(stretch.turn) / MOST_TURN));
      return Array.from({ length: count }, (_, piece) => ({
        curve: stretch.slice(piece / count, (piece + 1) / count),
        middle: stretch.at((piece + 0.5) / count),
        faces,
      }));
    });
  });
}

/** 0, each t at which `label` changes, and 1. */
function cutsOf(looks: number, label: (t: number) => string): number[] {
  const at = (k: number): number => Math.min(1 - 1e-5, Math.max(1e-5, k / looks));
  const cuts = [0];
  for (let k = 1, before = label(at(0)); k <= looks; k++) {
    const now = label(at(k));
    if (now === before) continue;
    let [low, high] = [at(k - 1), at(k)];
    while (high - low > 1e-12) {
      const middle = (low + high) / 2;
      if (label(middle) === before) low = middle;
      else high = middle;
    }
    cuts.push(high);
    before = now;
  }
  return [...cuts, 1];
}

/** A distance that no point of the edge is nearer than, in x and y. */
export const atLeast = ({ middle, curve }: Edge, x: number, y: number): number =>
  Math.max(0, norm(x - middle[0], y - middle[1]) - curve.length / 2);

export function distanceToEdges(edges: readonly Edge[], x: number, y: number): number {
  let nearest = Infinity;
  for (const { middle } of edges) nearest = Math.min(nearest, norm(x - middle[0], y - middle[1]));
  for (const edge of edges) {
    if (atLeast(edge, x, y) < nearest) nearest = Math.min(nearest, distanceTo(edge.curve, x, y));
  }
  return nearest;
}

export const pointsOn = (edges: readonly Edge[]): Point[] =>
  edges.flatMap(({ curve }) => Array.from({ length: 17 }, (_, k) => curve.at(k / 16)));

export function boxOf(points: readonly Point[]): TrueFace['box'] {
  const [x, y] = [0, 1].map((axis): [number, number] => [
    points.reduce((least, point) => Math.min(least, point[axis]), Infinity),
    points.reduce((most, point) => Math.max(most, point[axis]), -Infinity),
  ]);
  return { x, y };
}
