import { Grid } from './grid.js';
import { NONE } from './tuning.js';

/** A cell's points are averaged if they are within this many sigmas of its median one, beyond a slope of 1. */
const SAME_SHEET = 5;
/** A sample counts for at most this many points. Beyond that, a real scanner's errors no longer average out. */
export const HEAVIEST = 4;

/** Weighted points. A weight is the inverse of a variance, in multiples of that of one point of the finest scanner. */
export interface Cloud {
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

/** A scan as an image: each cell has at most one sample, which keeps its own x and y. */
export class Raster extends Grid {
  readonly x = new Float64Array(this.size);
  readonly y = new Float64Array(this.size);
  readonly z = new Float64Array(this.size);
  /** It is 0 in a cell with no point. */
  readonly weight = new Float64Array(this.size);

  /** @param sigma The noise of a point of weight 1. */
  constructor({ box, pitch }: Grid, { points, weights }: Cloud, sigma: number) {
    super(box, pitch);
    const [heads, links] = [new Int32Array(this.size).fill(-1), new Int32Array(weights.length)];
    for (let k = 0; k < weights.length; k++) {
      const cell = this.cellAt(points[3 * k], points[3 * k + 1]);
      links[k] = heads[cell];
      heads[cell] = k;
    }
    const { x, y, z, weight } = this;
    for (let cell = 0; cell < this.size; cell++) {
      const members: number[] = [];
      let half = 0;
      for (let k = heads[cell]; k >= 0; k = links[k]) half += weights[members[members.push(k) - 1]] / 2;
      if (members.length > 1) members.sort((a, b) => points[3 * a + 2] - points[3 * b + 2]);
      const median = 3 * (members.find((k) => (half -= weights[k]) <= 0) ?? 0);
      for (const k of members) {
        const across = Math.sqrt((points[3 * k] - points[median]) ** 2 + (points[3 * k + 1] - points[median + 1]) ** 2);
        if (Math.abs(points[3 * k + 2] - points[median + 2]) > SAME_SHEET * sigma + across) continue;
        const share = weights[k] / (weight[cell] += weights[k]);
        x[cell] += share * (points[3 * k] - x[cell]);
        y[cell] += share * (points[3 * k + 1] - y[cell]);
        z[cell] += share * (points[3 * k + 2] - z[cell]);
      }
      weight[cell] = Math.min(weight[cell], HEAVIEST);
    }
  }

  /** Labels that put all samples on one sheet. */
  asOneSheet(): Int32Array {
    return Int32Array.from(this.weight, (weight) => (weight > 0 ? 0 : NONE));
  }

  /** Between two samples, as seen from above. */
  across(a: number, b: number): number {
    return Math.sqrt((this.x[a] - this.x[b]) ** 2 + (this.y[a] - this.y[b]) ** 2);
  }
}
