import Flatbush from 'flatbush';
import { areaOf, between, insideTest, sidesOf, type Corner, type Loop, type Outline } from './outline.js';

export type Box = readonly [low: Corner, high: Corner];
type Side = readonly [Corner, Corner];

export function boxOf(corners: readonly Corner[]): Box {
  const end = (pick: typeof Math.min, axis: number): number =>
    corners.reduce((most, corner) => pick(most, corner[axis]), corners[0][axis]);
  return [
    [end(Math.min, 0), end(Math.min, 1)],
    [end(Math.max, 0), end(Math.max, 1)],
  ];
}

export const apart = (a: readonly number[], b: readonly number[]): number =>
  Math.hypot(...a.map((value, axis) => value - b[axis]));

const turn = ([a, b]: Side, c: Corner): number => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);

/** Where two sides whose boxes overlap have a point in common. */
function meeting(p: Side, q: Side): Corner | undefined {
  const [a, b] = [turn(q, p[0]), turn(q, p[1])];
  if (a * b > 0 || turn(p, q[0]) * turn(p, q[1]) > 0) return undefined;
  return a === b ? q[0] : between(p, a / (a - b));
}

const doublesBack = (p: Side, q: Side): boolean =>
  turn(p, q[1]) === 0 && (p[0][0] - p[1][0]) * (q[1][0] - p[1][0]) + (p[0][1] - p[1][1]) * (q[1][1] - p[1][1]) > 0;

/** A place where the loops cross or touch, themselves or each other. */
export function firstCrossing(loops: readonly Loop[]): Corner | undefined {
  const sides: Side[] = [];
  const following: number[] = [];
  for (const loop of loops) {
    const start = sides.length;
    for (const side of sidesOf(loop)) following.push(start + ((sides.push(side) - start) % loop.length));
  }
  const boxes = sides.map(boxOf);
  const index = new Flatbush(sides.length);
  for (const [low, high] of boxes) index.add(...low, ...high);
  index.finish();
  for (const [k, side] of sides.entries()) {
    if (doublesBack(side, sides[following[k]])) return side[1];
    for (const other of index.search(...boxes[k][0], ...boxes[k][1])) {
      const place = other > k && other !== following[k] && following[other] !== k && meeting(side, sides[other]);
      if (place) return place;
    }
  }
  return undefined;
}

/** Loops that do not cross, as an outline: one within a piece is a hole, and one within a hole is a piece again. */
export function nested(loops: readonly Loop[]): Outline {
  const pieces: { outer: Loop; holes: Loop[] }[] = [];
  const placed: { holds: (u: number, v: number) => boolean; piece?: (typeof pieces)[number] }[] = [];
  const bySize = loops
    .map((loop) => ({ loop, area: areaOf(loop) }))
    .sort((a, b) => Math.abs(b.area) - Math.abs(a.area));
  for (const { loop, area } of bySize) {
    const around = placed.findLast(({ holds }) => holds(...loop[0]))?.piece;
    const turned = area > 0 === !around ? loop : loop.toReversed();
    const piece = around ? undefined : { outer: turned, holes: [] };
    if (piece) pieces.push(piece);
    around?.holes.push(turned);
    placed.push({ holds: insideTest([loop]), piece });
  }
  return pieces;
}
