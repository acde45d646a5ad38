export type Point = readonly [x: number, y: number];

/** A straight line or an arc, along which t runs evenly from 0 to 1. */
export interface Curve {
  readonly length: number;
  /** Radians, counter-clockwise. */
  readonly turn: number;
  at(t: number): Point;
  /** The t of the point that is nearest to (x, y). */
  nearest(x: number, y: number): number;
  slice(from: number, to: number): Curve;
}

/** A region of the plane, and curves that include its whole boundary. */
export interface Outline {
  readonly curves: readonly Curve[];
  contains(x: number, y: number): boolean;
}

/** A circle that a belt runs around. A negative radius presses the belt inwards, and 0 makes a sharp corner. */
export type Pulley = readonly [x: number, y: number, radius: number];

const TURN = 2 * Math.PI;
const clamp = (t: number): number => Math.min(1, Math.max(0, t));
/** Math.hypot is several times slower, and contact spends its time here. */
export const norm = (x: number, y: number, z = 0): number => Math.sqrt(x * x + y * y + z * z);

export function line([ax, ay]: Point, [bx, by]: Point): Curve {
  const [dx, dy] = [bx - ax, by - ay];
  const at = (t: number): Point => [ax + t * dx, ay + t * dy];
  return {
    length: norm(dx, dy),
    turn: 0,
    at,
    nearest: (x, y) => clamp(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy)),
    slice: (from, to) => line(at(from), at(to)),
  };
}

function arc(cx: number, cy: number, radius: number, start: number, turn: number): Curve {
  const [midX, midY] = [Math.cos(start + turn / 2), Math.sin(start + turn / 2)];
  return {
    length: radius * Math.abs(turn),
    turn,
    at: (t) => [cx + radius * Math.cos(start + t * turn), cy + radius * Math.sin(start + t * turn)],
    nearest: (x, y) =>
      clamp(0.5 + Math.atan2(midX * (y - cy) - midY * (x - cx), midX * (x - cx) + midY * (y - cy)) / turn),
    slice: (from, to) => arc(cx, cy, radius, start + from * turn, (to - from) * turn),
  };
}

export function distanceTo(curve: Curve, x: number, y: number): number {
  const point = curve.at(curve.nearest(x, y));
  return norm(point[0] - x, point[1] - y);
}

export const disc = (cx: number, cy: number, radius: number): Outline => ({
  curves: [arc(cx, cy, radius, 0, TURN)],
  contains: (x, y) => norm(x - cx, y - cy) <= radius,
});

/** All that lies ahead of (x, y) in the direction `angle`. Its boundary runs for `reach` to either side. */
export function halfPlane([cx, cy]: Point, angle: number, reach: number): Outline {
  const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
  return {
    curves: [line([cx - reach * dy, cy + reach * dx], [cx + reach * dy, cy - reach * dx])],
    contains: (x, y) => (x - cx) * dx + (y - cy) * dy >= 0,
  };
}

/** The outline of a taut belt that runs counter-clockwise around two or more pulleys. */
export function belt(pulleys: readonly Pulley[]): Outline {
  const headings = pulleys.map(([x, y, radius], k) => {
    const [nextX, nextY, nextRadius] = pulleys[(k + 1) % pulleys.length];
    return Math.atan2(nextY - y, nextX - x) - Math.asin((nextRadius - radius) / norm(nextX - x, nextY - y));
  });
  if (headings.some(Number.isNaN)) throw new RangeError('Two pulleys of an outline overlap.');
  const leaving = ([x, y, radius]: Pulley, heading: number): Point => [
    x + radius * Math.sin(heading),
    y - radius * Math.cos(heading),
  ];

  const curves: Curve[] = [];
  // Stretches that only rise or only fall, each from its `y` to that of the next. A ray crosses each at most once.
  const stretches: { y: number; xAt: (y: number) => number }[] = [];
  pulleys.forEach((pulley, k) => {
    const [cx, cy, radius] = pulley;
    const [arriving, sense] = [headings[(k + pulleys.length - 1) % pulleys.length], Math.sign(radius)];
    const turn = (((sense * (headings[k] - arriving)) % TURN) + TURN) % TURN;
    if (turn > 0) curves.push(arc(cx, cy, sense * radius, arriving - (sense * Math.PI) / 2, sense * turn));
    for (let done = 0; done < turn;) {
      const heading = arriving + sense * done;
      const toLevel = Math.PI * (Math.floor((sense * heading) / Math.PI + 1e-9) + 1) - sense * heading;
      const side = sense * Math.sign(Math.sin(heading + (sense * toLevel) / 2));
      const xAt = (y: number): number => cx + side * Math.sqrt(Math.max(0, radius ** 2 - (y - cy) ** 2));
      stretches.push({ y: leaving(pulley, heading)[1], xAt });
      done += toLevel;
    }
    const [from, to] = [leaving(pulley, headings[k]), leaving(pulleys[(k + 1) % pulleys.length], headings[k])];
    curves.push(line(from, to));
    stretches.push({
      y: from[1],
      xAt: (y) => from[0] + (to[0] - from[0]) * clamp((y - from[1]) / (to[1] - from[1]) || 0),
    });
  });

  function contains(x: number, y: number): boolean {
    let inside = false;
    for (let k = 0, last = stretches.length - 1; k < stretches.length; last = k++) {
      if (stretches[last].y > y !== stretches[k].y > y && stretches[last].xAt(y) > x) inside = !inside;
    }
    return inside;
  }
  return { curves, contains };
}

/** Pulleys given about the origin, turned by `angle` and moved to `centre`. */
export function placed(pulleys: readonly Pulley[], [cx, cy]: Point, angle = 0): Outline {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return belt(pulleys.map(([x, y, radius]) => [cx + x * cos - y * sin, cy + x * sin + y * cos, radius]));
}

/** A rectangle about the origin, with corners of a radius that is less than half of each side. */
export function rectangle(width: number, depth: number, radius = 0): Pulley[] {
  const [x, y] = [width / 2 - radius, depth / 2 - radius];
  return [
    [x, -y, radius],
    [x, y, radius],
    [-x, y, radius],
    [-x, -y, radius],
  ];
}

/** Two round ends, 100 long in all, with a waist between them. The sizes are radii, and half of the waist's width. */
export function waisted(lower: number, upper: number, waist: number, hollow: number): Pulley[] {
  const [left, right] = [lower - 50, 50 - upper];
  // Each hollow's circle keeps 0.2 clear of those of the ends, and is as far in as that and the waist allow.
  const [a, b, apart] = [lower + hollow + 0.2, upper + hollow + 0.2, right - left];
  const along = (a * a - b * b + apart * apart) / (2 * apart);
  const across = Math.max(waist + hollow, Math.sqrt(a * a - along * along));
  return [
    [left, 0, lower],
    [left + along, -across, -hollow],
    [right, 0, upper],
    [left + along, across, -hollow],
  ];
}
