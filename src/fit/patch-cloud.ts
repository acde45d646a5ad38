import { findFeet, type FootSearch } from '../spline/find-feet.js';
import type { Patch } from '../spline/patch.js';
import { CellSums } from '../filter/cell-sums.js';
import type { Net } from '../filter/net.js';
import type { NormalEquations } from '../filter/normal-equations.js';
import { thinned } from '../evidence/trace.js';

const BLOCK = 1 << 15;

/** A stored cloud over the rectangle from (0, 0) to (width, height), and the parameters its points have so far. */
export class PatchCloud {
  readonly count: number;
  private feet?: Float64Array;
  private projected?: NormalEquations;

  /** @param weights How many measured points each stands for. */
  constructor(
    readonly points: Float64Array,
    readonly width: number,
    readonly height: number,
    readonly weights?: Float64Array,
  ) {
    this.count = points.length / 3;
  }

  /** u and v of each point. They start as its projection on the rectangle. */
  get parameters(): Float64Array {
    return (this.feet ??= this.projections(this.points, new Float64Array(2 * this.count)));
  }

  /** Hands the points over with their parameters, some at a time, so that parameters that never moved take no memory. */
  inBlocks(visit: (points: Float64Array, parameters: Float64Array, start: number) => void): void {
    if (this.feet) return visit(this.points, this.feet, 0);
    const block = new Float64Array(2 * Math.min(BLOCK, this.count));
    for (let start = 0; start < this.count; start += BLOCK) {
      const points = this.points.subarray(3 * start, 3 * (start + BLOCK));
      visit(points, this.projections(points, block), start);
    }
  }

  forgetFeet(): void {
    this.feet = undefined;
  }

  /** A copy with `count` points at most. */
  sample(count: number): PatchCloud {
    const chosen = thinned(this.count, count);
    const points = new Float64Array(3 * chosen.length);
    for (let at = 0; at < points.length; at++) points[at] = this.points[3 * chosen[Math.floor(at / 3)] + (at % 3)];
    const weights = this.weights && Float64Array.from(chosen, (k) => this.weights?.[k] ?? 1);
    return new PatchCloud(points, this.width, this.height, weights);
  }

  /** Moves the marked points to the end of this cloud's memory, and returns the rest and those as fresh clouds on it. */
  split(marked: Uint8Array): [rest: PatchCloud, marked: PatchCloud] {
    const { points, width, height } = this;
    const weights = this.weights?.slice();
    const swap = (array: Float64Array, a: number, b: number): void =>
      void ([array[a], array[b]] = [array[b], array[a]]);
    let kept = this.count;
    for (let k = kept - 1; k >= 0; k--) {
      if (!marked[k]) continue;
      kept--;
      for (let axis = 0; axis < 3; axis++) swap(points, 3 * k + axis, 3 * kept + axis);
      if (weights) swap(weights, k, kept);
    }
    this.feet = this.projected = undefined;
    return [
      new PatchCloud(points.subarray(0, 3 * kept), width, height, weights?.subarray(0, kept)),
      new PatchCloud(points.subarray(3 * kept), width, height, weights?.subarray(kept)),
    ];
  }

  /** Gives the points the parameters of their feet on `surface`. Returns the RMS distance. */
  project(surface: Patch, search?: FootSearch): number {
    return findFeet(surface, this.points, this.parameters, search);
  }

  normalEquations(net: Net, chosen?: Uint32Array): NormalEquations {
    if (!this.feet && !chosen) return this.overPlane(net);
    const { points, parameters, weights, width, height } = this;
    const count = chosen?.length ?? this.count;
    return CellSums.gather(net, 3, (sums) => {
      for (let n = 0; n < count; n++) {
        const k = chosen ? chosen[n] : n;
        const u = parameters[2 * k];
        const v = parameters[2 * k + 1];
        const dx = (points[3 * k] / width - u) * width;
        const dy = (points[3 * k + 1] / height - v) * height;
        sums.add(u, v, dx, dy, points[3 * k + 2], weights ? weights[k] : 1);
      }
    });
  }

  private projections(points: Float64Array, target: Float64Array): Float64Array {
    const { width, height } = this;
    const count = points.length / 3;
    for (let k = 0; k < count; k++) {
      target[2 * k] = points[3 * k] / width;
      target[2 * k + 1] = points[3 * k + 1] / height;
    }
    return target.subarray(0, 2 * count);
  }

  private overPlane(net: Net): NormalEquations {
    if (this.projected?.net === net) return this.projected;
    return (this.projected = CellSums.gather(net, 1, (sums) => {
      const { points, weights, count } = this;
      const [perX, perY] = [1 / this.width, 1 / this.height];
      for (let k = 0; k < count; k++) {
        sums.add(points[3 * k] * perX, points[3 * k + 1] * perY, 0, 0, points[3 * k + 2], weights ? weights[k] : 1);
      }
    }));
  }
}
