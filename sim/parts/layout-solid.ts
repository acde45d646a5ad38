import type { Position } from '../../drivers/device.js';
import type { Solid } from '../part.js';
import { between, distance as lengthOf } from '../vector.js';
import type { Layout } from './design.js';
import { atLeast, distanceToEdges, type Edge } from './edges.js';
import { norm } from './outline.js';

/** A ball that would dip no deeper than this into the part, in mm, may pass it. */
const GRAZE = 1e-5;
/** The shortest step along a path, which is that of a ball of no size. */
const SHORTEST_STEP = 2e-4;
/** Contact is placed along its path to within this. */
const RESOLUTION = 1e-9;
/** More than a rim can rise between the places at which its top is sampled. */
const RIM_SLACK = 0.02;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** The least value of a function on [0, 1] that has at most one turning point there. */
function leastOf(value: (t: number) => number): number {
  let [low, high, left, right] = [0, 1, 1 - GOLDEN, GOLDEN];
  let [atLeft, atRight] = [value(left), value(right)];
  while (high - low > 1e-6) {
    if (atLeft < atRight) {
      high = right;
      right = left;
      atRight = atLeft;
      left = high - GOLDEN * (high - low);
      atLeft = value(left);
    } else {
      low = left;
      left = right;
      atLeft = atRight;
      right = low + GOLDEN * (high - low);
      atRight = value(right);
    }
  }
  return Math.min(atLeft, atRight, value(0), value(1));
}

/** All that lies under a layout's faces. Its nearest point is a foot on a face, or is on the wall under an edge. */
export function layoutSolid(layout: Layout, edges: readonly Edge[]): Solid {
  const surfaces = layout.faces.map(({ surface }) => surface);
  const edgesAround = surfaces.map((_, face) => edges.filter(({ faces }) => faces.includes(face)));
  const rimAt = ({ faces }: Edge, x: number, y: number): number =>
    Math.max(surfaces[faces[0]].height(x, y), surfaces[faces[1]].height(x, y));
  const tops = edges.map(
    (edge) => RIM_SLACK + Math.max(...[0, 0.25, 0.5, 0.75, 1].map((t) => rimAt(edge, ...edge.curve.at(t)))),
  );

  /** Exact up to `limit`, and never too large, so that a ball can safely advance by it. */
  function distance(point: Position, limit: number): number {
    const [x, y, z] = point;
    const under = layout.faceAt(x, y);
    let nearest = z - surfaces[under].height(x, y);
    if (nearest <= 0) return 0;
    const tryFace = (face: number): void => {
      const [footX, footY, footZ, above] = surfaces[face].foot(point);
      if (above < 0 || above >= nearest || layout.faceAt(footX, footY) !== face) return;
      // A foot on the lower half of a dome's sphere is not on the dome.
      if (Math.abs(surfaces[face].height(footX, footY) - footZ) < 1e-6) nearest = above;
    };
    tryFace(under);
    let nearFaces = 0;
    for (let k = 0; k < edges.length; k++) {
      const edge = edges[k];
      const across = atLeast(edge, x, y);
      if (across >= nearest) continue;
      nearFaces |= (1 << edge.faces[0]) | (1 << edge.faces[1]);
      const over = Math.max(0, z - tops[k]);
      if (norm(across, over) >= nearest) continue;
      const closest = edge.curve.nearest(x, y);
      const [closestX, closestY] = edge.curve.at(closest);
      const bound = norm(closestX - x, closestY - y, over);
      if (bound >= nearest) continue;
      const toWall = (t: number): number => {
        const on = edge.curve.at(t);
        return norm(on[0] - x, on[1] - y, Math.max(0, z - rimAt(edge, on[0], on[1])));
      };
      if (bound > limit || z <= rimAt(edge, closestX, closestY)) nearest = bound;
      else nearest = Math.min(nearest, toWall(closest), leastOf(toWall));
    }
    for (let face = 0; face < surfaces.length; face++) {
      if (face !== under && nearFaces & (1 << face) && distanceToEdges(edgesAround[face], x, y) < nearest)
        tryFace(face);
    }
    return nearest;
  }

  function firstContact(from: Position, to: Position, radius: number): number | undefined {
    const length = lengthOf(from, to);
    const gapAt = (gone: number): number =>
      distance(between(from, to, gone / length || 0), radius + 10 * RIM_SLACK) - radius;
    // Along a chord of this length, a ball dips into a sharp rim by GRAZE.
    const shortest = Math.max(SHORTEST_STEP, Math.sqrt(8 * radius * GRAZE));
    let [clear, touching, gap] = [0, 0, gapAt(0)];
    let free = 0;
    while (gap > 0) {
      if (touching === length) return undefined;
      [clear, free] = [touching, gap];
      touching = Math.min(length, clear + Math.max(gap + RESOLUTION / 2, shortest));
      gap = gapAt(touching);
    }
    clear += free;
    while (touching - clear > RESOLUTION) {
      const middle = (clear + touching) / 2;
      gap = gapAt(middle);
      if (gap > 0) clear = middle + gap;
      else touching = middle;
    }
    return touching / length || 0;
  }
  return { distance, firstContact };
}
