import { KeyIndex } from '../linalg/key-index.js';
import { picked, type Vec3 } from '../linalg/vector.js';
import { thinned } from './trace.js';

/** It keeps one point in each cube, whose side is the reach over this. */
const CUBES = 3;
/** Of a larger cloud, it takes an even sample of so many. */
const MOST_POINTS = 300_000;
/** It starts with one in so many of those, which are enough to answer for most places. */
const AT_FIRST = 16;
/** A cube's numbers along x and y are taken modulo 2¹⁶, so that they fit one key. */
const keyOf = (i: number, j: number): number => (i << 16) | (j & 0xffff);

/** The places in space that are within reach of a measured point, to about a third of that reach. */
export class Vicinity {
  private readonly cubes = new KeyIndex();
  private readonly side: number;
  private isWhole = false;

  /** @param clouds Each is x, y, z triples. */
  constructor(
    private readonly clouds: readonly Float64Array[],
    reach: number,
  ) {
    this.side = reach / CUBES;
    this.takeIn(AT_FIRST);
  }

  holds(point: Vec3): boolean {
    const i = Math.floor(point[0] / this.side);
    const j = Math.floor(point[1] / this.side);
    const k = Math.floor(point[2] / this.side);
    for (const step of STEPS) if (this.cubes.has(keyOf(i + step[0], j + step[1]), (k + step[2]) | 0)) return true;
    if (this.isWhole) return false;
    this.takeIn(1);
    this.isWhole = true;
    return this.holds(point);
  }

  private takeIn(every: number): void {
    const { side } = this;
    for (const points of this.clouds) {
      const sample = picked(points, thinned(points.length / 3, MOST_POINTS, every));
      for (let at = 0; at < sample.length; at += 3)
        this.cubes.numberOf(
          keyOf(Math.floor(sample[at] / side), Math.floor(sample[at + 1] / side)),
          Math.floor(sample[at + 2] / side) | 0,
        );
    }
  }
}

const RANGE = Array.from({ length: 2 * CUBES + 1 }, (_, k) => k - CUBES);
/** To the cubes within reach of one, the nearest first. */
const STEPS = RANGE.flatMap((a) => RANGE.flatMap((b) => RANGE.map((c) => [a, b, c])))
  .filter((step) => Math.hypot(...step) <= CUBES + 0.5)
  .sort((one, other) => Math.hypot(...one) - Math.hypot(...other));
