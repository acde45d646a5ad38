import type { Position } from '../../drivers/device.js';
import { cross, dot, minus, ORIGIN, sum } from '../vector.js';

/** The corners, measured from the ball's centre. That keeps their precision far from the origin. */
export type Triangle = readonly [Position, Position, Position];

/** Keeps a ball of no size from slipping between two triangles, in barycentric coordinates. */
const SEAM = 1e-9;

/** Whether a point lies over the triangle, along the triangle's `normal` of twice its area. */
function isOver([a, b, c]: Triangle, normal: Position, point: Position): boolean {
  const least = -SEAM * dot(normal, normal);
  const within = (from: Position, to: Position): boolean =>
    dot(cross(minus(to, from), minus(point, from)), normal) >= least;
  return least < 0 && within(a, b) && within(b, c) && within(c, a);
}

export const normalOf = ([a, b, c]: Triangle): Position => cross(minus(b, a), minus(c, a));

function squareToSide(from: Position, to: Position): number {
  const side = minus(to, from);
  const nearest = sum(from, side, Math.min(1, Math.max(0, -dot(from, side) / dot(side, side) || 0)));
  return dot(nearest, nearest);
}

/** From the ball's centre to the triangle. */
export function distanceToTriangle(triangle: Triangle): number {
  const [[a, b, c], normal] = [triangle, normalOf(triangle)];
  if (isOver(triangle, normal, [0, 0, 0])) return Math.abs(dot(a, normal)) / Math.sqrt(dot(normal, normal));
  return Math.sqrt(Math.min(squareToSide(a, b), squareToSide(b, c), squareToSide(c, a)));
}

/** The t at which t `move` comes within `radius` of `point`. Infinity if it never does, or is moving away. */
function entry(point: Position, move: Position, radius: number): number {
  const speed = dot(move, move);
  const closest = dot(point, move) / speed;
  const miss = sum(point, move, -closest);
  const spare = radius * radius - dot(miss, miss);
  return closest > 0 && spare >= 0 ? Math.max(0, closest - Math.sqrt(spare / speed)) : Infinity;
}

/** When the ball meets the corner `from`, or the side that runs from it. */
function meetsSide(from: Position, to: Position, move: Position, radius: number): number {
  const side = minus(to, from);
  const square = dot(side, side);
  const [start, rate] = [dot(from, side) / square, dot(move, side) / square];
  const t = entry(sum(from, side, -start), sum(move, side, -rate), radius);
  const place = t * rate - start;
  return place >= 0 && place <= 1 ? t : entry(from, move, radius);
}

/** The multiple of `move` after which a ball that starts clear of the triangle meets it, if that is under `soonest`. */
export function meetsTriangle(triangle: Triangle, move: Position, radius: number, soonest: number): number {
  const [[a, b, c], normal] = [triangle, normalOf(triangle)];
  const [offset, reach] = [dot(a, normal), radius * Math.sqrt(dot(normal, normal))];
  if (Math.abs(offset) > reach) {
    const t = (offset - Math.sign(offset) * reach) / dot(move, normal);
    if (!(t >= 0 && t < soonest)) return soonest;
    if (isOver(triangle, normal, sum(ORIGIN, move, t))) return t;
  }
  return Math.min(soonest, meetsSide(a, b, move, radius), meetsSide(b, c, move, radius), meetsSide(c, a, move, radius));
}
