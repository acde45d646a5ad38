import type { Region } from '../../filter/region.js';

export type Point = readonly [x: number, y: number];

/** Where the centre of the ball came to rest. All of a survey's geometry is that of the centre. */
export interface Sample {
  readonly at: Point;
  /** -Infinity for a miss. */
  readonly z: number;
  /** For one that was made in search of an edge: a sample on the face, and the direction out of that face. */
  readonly search?: { readonly from: number; readonly outward: Point };
}

/** The sizes that a survey goes by, in the run's units. */
export interface Scale {
  /** A hundredth of the side of a square with the region's area. */
  readonly unit: number;
  readonly tipRadius: number;
  /** Of one touch. */
  readonly noise: number;
  /** How closely an outline has to be known. */
  readonly accuracy: number;
  /** The widest circle on the part that may hold no touch. */
  readonly gap: number;
}

export const apart = (a: Point, b: Point): number => Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);

export const moved = (from: Point, direction: Point, distance: number): Point => [
  from[0] + distance * direction[0],
  from[1] + distance * direction[1],
];

export const between = (a: Point, b: Point, share: number): Point => [
  a[0] + share * (b[0] - a[0]),
  a[1] + share * (b[1] - a[1]),
];

/** The unit vector from one point to another. */
export const towards = (from: Point, to: Point): Point => [
  (to[0] - from[0]) / apart(from, to),
  (to[1] - from[1]) / apart(from, to),
];

export const dot2 = (a: Point, b: Point): number => a[0] * b[0] + a[1] * b[1];

/** A quarter turn clockwise. With a face on the left of its outline, that points out of it. */
export const rightOf = ([x, y]: Point): Point => [y, -x];

/** The angle from one direction to another, positive anticlockwise. */
export const turn = (a: Point, b: Point): number => Math.atan2(a[0] * b[1] - a[1] * b[0], dot2(a, b));

export function distanceToSide(point: Point, a: Point, b: Point): number {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const share = ((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / (dx * dx + dy * dy || 1);
  return apart(point, between(a, b, Math.max(0, Math.min(1, share))));
}

/** Where a test changes its answer on the way between two places, by bisection. Undefined if it is the same at both. */
export function changeOver(test: (place: Point) => boolean, from: Point, to: Point, within: number): Point | undefined {
  const first = test(from);
  if (first === test(to)) return undefined;
  while (apart(from, to) > within) {
    const middle = between(from, to, 0.5);
    if (test(middle) === first) from = middle;
    else to = middle;
  }
  return between(from, to, 0.5);
}

/** The numbers of at most `count` samples within `reach` of a place, the nearest first. */
export const nearestOf = (
  samples: readonly Sample[],
  among: readonly number[],
  at: Point,
  reach: number,
  count: number,
): number[] =>
  among
    .filter((k) => apart(samples[k].at, at) <= reach)
    .sort((a, b) => apart(samples[a].at, at) - apart(samples[b].at, at))
    .slice(0, count);

/** The sample that is nearest to each of the region's four corners. */
export const nearestToCorners = (samples: readonly Sample[], region: Region): (Sample | undefined)[] =>
  region.x.flatMap((x) => region.y.map((y) => leastBy(samples, ({ at }) => apart(at, [x, y]))));

export function leastBy<Item>(items: Iterable<Item>, cost: (item: Item) => number): Item | undefined {
  let [best, least]: [Item | undefined, number] = [undefined, Infinity];
  for (const item of items) {
    const value = cost(item);
    if (value < least) [best, least] = [item, value];
  }
  return best;
}
