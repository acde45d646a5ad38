import { widened, type Region } from '../filter/region.js';

/** The vertical axis that a scan is summed round, and the distance from it at which a step round it is a true length. */
export interface Winding {
  readonly centre: readonly [number, number];
  readonly radius: number;
}

/** A point whose angle from the last exact one has a smaller tangent than this gets it from a series, to 2e-11. */
const NEAR = 0.01;
/** A profile shows a wall if it reaches this many times further up than outwards. */
const WALL = 1.5;

/** A region as seen from its axis: x runs once round it, y is the height, and z is the distance from it. */
export function unrolledRegion({ x, y, z }: Region, { centre, radius }: Winding): Region {
  const reach = Math.hypot(...[x, y].map((side, axis) => Math.max(...side.map((end) => Math.abs(end - centre[axis])))));
  return { x: [0, 2 * Math.PI * radius], y: z, z: [0, reach] };
}

/**
 * Makes a function that brings x, y, z triples into that unrolled region. Those outside the region itself become NaN.
 * Its result holds until the next call.
 */
export function unroller(
  region: Region,
  margin: number,
  { centre: [cx, cy], radius }: Winding,
): (points: Float32Array | Float64Array) => Float64Array {
  const { x: xs, y: ys, z: zs } = widened(region, margin);
  const [left, right, front, back, floor, top] = [xs[0] - cx, xs[1] - cx, ys[0] - cy, ys[1] - cy, ...zs];
  let flat = new Float64Array(0);
  return (points) => {
    if (flat.length < points.length) flat = new Float64Array(points.length);
    // A profile's points lie at nearly one angle, so most are spared the arctangent.
    let [knownX, knownY, known] = [0, 0, 0];
    for (let at = 0; at < points.length; at += 3) {
      const x = points[at] - cx;
      const y = points[at + 1] - cy;
      const z = points[at + 2];
      const ahead = x * knownX + y * knownY;
      const tangent = (y * knownX - x * knownY) / ahead;
      let angle = known + tangent - (tangent * tangent * tangent) / 3;
      if (!(ahead > 0 && Math.abs(tangent) < NEAR)) {
        knownX = x;
        knownY = y;
        angle = known = Math.atan2(y, x);
      }
      const isInside = x >= left && x <= right && y >= front && y <= back && z >= floor && z <= top;
      flat[at] = isInside ? radius * (angle < 0 ? angle + 2 * Math.PI : angle) : NaN;
      flat[at + 1] = z;
      flat[at + 2] = Math.sqrt(x * x + y * y);
    }
    return flat.subarray(0, points.length);
  };
}

/**
 * How to sum a turntable's scan, from its first points. Undefined if they show a top, which is a height as any other.
 * @param flat Points in the region, unrolled at any radius.
 */
export function windingFor(flat: readonly number[], centre: Winding['centre']): Winding | undefined {
  const [heights, distances] = [1, 2].map((axis) => Float64Array.from(flat.filter((_, at) => at % 3 === axis)).sort());
  const spread = (sorted: Float64Array): number =>
    sorted[Math.floor(0.9 * sorted.length)] - sorted[Math.floor(0.1 * sorted.length)];
  const radius = distances[distances.length >> 1];
  return spread(heights) > WALL * spread(distances) && radius > 0 ? { centre, radius } : undefined;
}
