import { findFeet, type FootSearch } from '../../spline/nearest/find-feet.js';
import { placesOf } from '../../spline/nearest/height-distances.js';
import type { Patch } from '../../spline/patch.js';
import { begin, partsFor, rangeOf, sharedArray, shareOut, type Task } from '../../linalg/shared-work.js';
import { addScaled, picked } from '../../linalg/vector.js';
import { Surface } from '../../spline/surface.js';
import { CellSums, equationsOf, heightMoments, type CellMoments } from '../../filter/cell-sums.js';
import { coarserMoments } from './coarser-moments.js';
import { knotsOf, netFrom, type Knots } from './plain-data.js';
import { patchData, surfaceFrom, type PatchData } from '../../spline/patch-data.js';
import type { Net } from '../../filter/net.js';
import type { NormalEquations } from '../../filter/normal-equations.js';
import type { Places } from '../../evidence/places.js';
import { thinned } from '../../evidence/trace.js';

/** Each part's sums have to be added to the others', which costs as much as summing about 5 points for each cell. */
const SUMS = { mostParts: 8, pointsPerCell: 100 };

/** A cloud as a task's input. */
export interface CloudData {
  readonly points: Float64Array;
  readonly width: number;
  readonly height: number;
  readonly weights?: Float64Array;
  readonly feet?: Float64Array;
}

/** A stored cloud over the rectangle from (0, 0) to (width, height), and the parameters its points have so far. */
export class PatchCloud {
  readonly count: number;
  private feet?: Float64Array;
  /** These two are of the points' heights over the rectangle. */
  private projected = new WeakMap<Net, NormalEquations>();
  private anticipated?: { readonly net: Net; readonly moments: () => CellMoments };

  /** @param weights How many measured points each stands for. */
  constructor(
    readonly points: Float64Array,
    readonly width: number,
    readonly height: number,
    readonly weights?: Float64Array,
  ) {
    this.count = points.length / 3;
  }

  /** One part of a cloud, in that cloud's memory. */
  static part({ points, width, height, weights, feet }: CloudData, part: number, parts: number): PatchCloud {
    const [from, to] = rangeOf(points.length / 3, part, parts);
    const cloud = new PatchCloud(points.subarray(3 * from, 3 * to), width, height, weights?.subarray(from, to));
    cloud.feet = feet?.subarray(2 * from, 2 * to);
    return cloud;
  }

  get data(): CloudData {
    const { points, width, height, weights, feet } = this;
    return { points, width, height, weights, feet };
  }

  /** u and v of each point. They start as its projection on the rectangle. */
  get parameters(): Float64Array {
    return (this.feet ??= placesOf(this.points, [this.width, this.height], sharedArray(Float64Array, 2 * this.count)));
  }

  /** The same where they lie, so that those that never moved take no memory. */
  get places(): Places {
    const { feet, points, width, height } = this;
    return feet
      ? { values: feet, stride: 2, perU: 1, perV: 1 }
      : { values: points, stride: 3, perU: 1 / width, perV: 1 / height };
  }

  forgetFeet(): void {
    this.feet = undefined;
  }

  /** A copy with `count` points at most. */
  sample(count: number): PatchCloud {
    const chosen = thinned(this.count, count);
    const weights = this.weights && Float64Array.from(chosen, (k) => this.weights?.[k] ?? 1);
    return new PatchCloud(picked(this.points, chosen), this.width, this.height, weights);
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
    this.feet = this.anticipated = undefined;
    this.projected = new WeakMap();
    return [
      new PatchCloud(points.subarray(0, 3 * kept), width, height, weights?.subarray(0, kept)),
      new PatchCloud(points.subarray(3 * kept), width, height, weights?.subarray(kept)),
    ];
  }

  /** Gives the points the parameters of their feet on `surface`. Returns the RMS distance. */
  project(surface: Patch, search: FootSearch = {}): number {
    const parts = partsFor(this.count);
    if (parts === 1 || search.chosen || !(surface instanceof Surface))
      return findFeet(surface, this.points, this.parameters, search);
    const isFresh = !this.feet;
    this.feet ??= sharedArray(Float64Array, 2 * this.count);
    const { distances, far } = search;
    const squares = shareOut(PROJECT, { ...this.data, distances, far, isFresh, surface: patchData(surface) }, parts);
    return Math.sqrt(squares.reduce((sum, some) => sum + some) / this.count);
  }

  normalEquations(net: Net, chosen?: Uint32Array): NormalEquations {
    if (chosen) return CellSums.gather(net, 3, (sums) => feedFeet(this, sums, chosen));
    if (this.feet) return equationsOf(net, 3, this.beginSums(net)());
    const equations = this.projected.get(net) ?? equationsOf(net, 1, this.momentsFor(net));
    this.projected.set(net, equations);
    return equations;
  }

  /**
   * Sets other threads to work on the heights' sums for a net, while this one may do something else with other points.
   * Those sums then serve every net whose knots are among that one's.
   */
  anticipate(net: Net): void {
    if (this.feet || (this.anticipated && isSame(this.anticipated.net, net))) return;
    const finish = this.beginSums(net);
    let moments: CellMoments | undefined;
    this.anticipated = { net, moments: () => (moments ??= finish()) };
  }

  private momentsFor(net: Net): CellMoments {
    const { anticipated } = this;
    if (anticipated && isSame(anticipated.net, net)) return anticipated.moments();
    return (anticipated && coarserMoments(anticipated.moments(), anticipated.net, net)) ?? this.beginSums(net)();
  }

  private beginSums(net: Net): () => CellMoments {
    const parts = partsFor(
      this.count,
      Math.min(SUMS.mostParts, Math.ceil(this.count / SUMS.pointsPerCell / net.cells)),
    );
    if (parts === 1) return () => momentsOf(this, net, this.feet !== undefined);
    const finish = begin(SUM_CELLS, { ...this.data, net: knotsOf(net) }, parts);
    const added = (total: CellMoments, { sums, count, offsetSquares }: CellMoments): CellMoments => ({
      sums: addScaled(total.sums, sums, 1),
      count: total.count + count,
      offsetSquares: total.offsetSquares + offsetSquares,
    });
    return () => finish().reduce(added);
  }
}

const isSame = (one: Net, other: Net): boolean => knotsOf(one).join(' ') === knotsOf(other).join(' ');

function feedHeights({ points, weights, count, width, height }: PatchCloud, sums: CellSums): void {
  const [perX, perY] = [1 / width, 1 / height];
  for (let k = 0; k < count; k++) {
    sums.add(points[3 * k] * perX, points[3 * k + 1] * perY, 0, 0, points[3 * k + 2], weights ? weights[k] : 1);
  }
}

function feedFeet(cloud: PatchCloud, sums: CellSums, chosen?: Uint32Array): void {
  const { points, parameters, weights, width, height } = cloud;
  const count = chosen?.length ?? cloud.count;
  for (let n = 0; n < count; n++) {
    const k = chosen ? chosen[n] : n;
    const u = parameters[2 * k];
    const v = parameters[2 * k + 1];
    const dx = (points[3 * k] / width - u) * width;
    const dy = (points[3 * k + 1] / height - v) * height;
    sums.add(u, v, dx, dy, points[3 * k + 2], weights ? weights[k] : 1);
  }
}

function momentsOf(cloud: PatchCloud, net: Net, hasFeet: boolean): CellMoments {
  const moments =
    hasFeet || cloud.weights
      ? CellSums.moments(net, hasFeet ? 3 : 1, (sums) => (hasFeet ? feedFeet : feedHeights)(cloud, sums))
      : heightMoments(net, cloud.points, [cloud.width, cloud.height]);
  return { ...moments, sums: moments.sums.slice() };
}

export const SUM_CELLS: Task<CloudData & { net: Knots }, CellMoments> = {
  name: 'sum cells',
  prepare(input) {
    const net = netFrom(input.net);
    return (part, parts) => momentsOf(PatchCloud.part(input, part, parts), net, input.feet !== undefined);
  },
};

type Projection = CloudData & Pick<FootSearch, 'distances' | 'far'> & { surface: PatchData; isFresh: boolean };

/** Each part gives its sum of squared distances. */
export const PROJECT: Task<Projection, number> = {
  name: 'project',
  prepare(input) {
    const [surface, outOf] = [surfaceFrom(input.surface), input.points.length / 3];
    return (part, parts) => {
      const cloud = PatchCloud.part(input, part, parts);
      const { points, parameters, count } = cloud;
      if (input.isFresh) placesOf(points, [cloud.width, cloud.height], parameters);
      const distances = input.distances?.subarray(...rangeOf(outOf, part, parts));
      return count * findFeet(surface, points, parameters, { distances, far: input.far, outOf }) ** 2;
    };
  },
};
