export type Point = readonly [x: number, y: number];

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

/** The least distance between two parallel lines that hold a loop, to within a few percent. */
export function widthOf(loop: readonly Point[]): number {
  const widths = Array.from({ length: 36 }, (_, k) => {
    const along = loop.map(([x, y]) => x * Math.cos((k * Math.PI) / 36) + y * Math.sin((k * Math.PI) / 36));
    return Math.max(...along) - Math.min(...along);
  });
  return Math.min(...widths);
}
