import { KeyIndex } from '../linalg/key-index.js';
import { picked, type Vec3 } from '../linalg/vector.js';
import { thinned } from './trace.js';

/** It keeps one point in each cube, whose side is the reach over this. */
const CUBES = 3;
/** Of a larger cloud, it takes an even sample of so many. */
const MOST_POINTS = 300_000;
/** A cube's numbers along x and y are taken modulo 2¹⁶, so that they fit one key. */
const keyOf = (i: number, j: number): number => (i << 16) | (j & 0xffff);

/** The places in space that are within reach of a measured point, to about a third of that reach. */
export class Vicinity {
  private readonly cubes = new KeyIndex();
  private readonly side: number;

  /** @param clouds Each is x, y, z triples. */
  constructor(clouds: readonly Float64Array[], reach: number) {
    this.side = reach / CUBES;
    for (const points of clouds) {
      const sample = picked(points, thinned(points.length / 3, MOST_POINTS));
      for (let at = 0; at < sample.length; at += 3) this.add(sample[at], sample[at + 1], sample[at + 2]);
    }
  }

  holds(point: Vec3): boolean {
    const i = Math.floor(point[0] / this.side);
    const j = Math.floor(point[1] / this.side);
    const k = Math.floor(point[2] / this.side);
    for (const step of STEPS) if (this.cubes.has(keyOf(i + step[0], j + step[1]), (k + step[2]) | 0)) return true;
    return false;
  }

  private add(x: number, y: number, z: number): void {
    const { side } = this;
    this.cubes.numberOf(keyOf(Math.floor(x / side), Math.floor(y / side)), Math.floor(z / side) | 0);
  }
}

const RANGE = Array.from({ length: 2 * CUBES + 1 }, (_, k) => k - CUBES);
/** To the cubes within reach of one, the nearest first. */
const STEPS = RANGE.flatMap((a) => RANGE.flatMap((b) => RANGE.map((c) => [a, b, c])))
  .filter((step) => Math.hypot(...step) <= CUBES + 0.5)
  .sort((one, other) => Math.hypot(...one) - Math.hypot(...other));
