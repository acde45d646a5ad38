import type { Vec3 } from '../linalg/vector.js';
import { thinned } from './trace.js';

/** It keeps one point in each cube, whose side is the reach over this. */
const CUBES = 3;
/** Of a larger cloud, it takes an even sample of so many. */
const MOST_POINTS = 300_000;
/** A cube's number along each axis is taken modulo this, so that the three fit one exact key. */
const WRAP = 2 ** 17;

/** The places in space that are within reach of a measured point, to about a third of that reach. */
export class Vicinity {
  private readonly cubes = new Set<number>();
  private readonly side: number;

  /** @param clouds Each is x, y, z triples. */
  constructor(clouds: readonly Float64Array[], reach: number) {
    const side = (this.side = reach / CUBES);
    for (const points of clouds) {
      for (const k of thinned(points.length / 3, MOST_POINTS))
        this.cubes.add(keyOf(points[3 * k] / side, points[3 * k + 1] / side, points[3 * k + 2] / side));
    }
  }

  holds(point: Vec3): boolean {
    const [x, y, z] = [point[0] / this.side, point[1] / this.side, point[2] / this.side];
    return STEPS.some((step) => this.cubes.has(keyOf(x + step[0], y + step[1], z + step[2])));
  }
}

const wrapped = (value: number): number => Math.floor(value) & (WRAP - 1);
const keyOf = (x: number, y: number, z: number): number => (wrapped(x) * WRAP + wrapped(y)) * WRAP + wrapped(z);

const RANGE = Array.from({ length: 2 * CUBES + 1 }, (_, k) => k - CUBES);
/** To the cubes within reach of one, the nearest first. */
const STEPS = RANGE.flatMap((a) => RANGE.flatMap((b) => RANGE.map((c) => [a, b, c])))
  .filter((step) => Math.hypot(...step) <= CUBES + 0.5)
  .sort((one, other) => Math.hypot(...one) - Math.hypot(...other));
