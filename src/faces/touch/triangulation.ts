import { apart, type Point } from '../plane-geometry.js';

import Delaunator from 'delaunator';

/** A step of a walk around a set of points: across the side from one of them to a point outside, or along the hull. */
export interface Crossing {
  readonly inside: number;
  /** Missing at a point of the set that lies on the hull. */
  readonly outside?: number;
}

const next = (side: number): number => (side % 3 === 2 ? side - 2 : side + 1);

/** The Delaunay triangulation of places. Of places that coincide, only one has neighbours. */
export class Triangulation {
  readonly neighbours: number[][];
  private readonly corners: Uint32Array;
  private readonly twins: Int32Array;

  constructor(readonly places: readonly Point[]) {
    // Mirrored, so that the triangles run anticlockwise.
    const { triangles, halfedges } = new Delaunator(Float64Array.from(places.flatMap(([x, y]) => [x, -y])));
    [this.corners, this.twins] = [triangles, halfedges];
    this.neighbours = places.map(() => []);
    triangles.forEach((from, side) => {
      this.neighbours[from].push(triangles[next(side)]);
      if (halfedges[side] < 0) this.neighbours[triangles[next(side)]].push(from);
    });
  }

  get triangles(): number[][] {
    return Array.from({ length: this.corners.length / 3 }, (_, k) => [...this.corners.subarray(3 * k, 3 * k + 3)]);
  }

  /** The least altitude of a triangle. */
  widthOf(corners: readonly number[]): number {
    const [a, b, c] = corners.map((n) => this.places[n]);
    const area = Math.abs((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]));
    return area / Math.max(apart(a, b), apart(b, c), apart(c, a));
  }

  isHullSide(a: number, b: number): boolean {
    const { corners, twins } = this;
    return twins.some(
      (twin, side) => twin < 0 && [a, b].includes(corners[side]) && [a, b].includes(corners[next(side)]),
    );
  }

  /** The closed walks around a set, each with the set on its left. */
  walksAround(isInside: (point: number) => boolean): Crossing[][] {
    const { corners, twins } = this;
    const hull = new Map([...twins.keys()].filter((side) => twins[side] < 0).map((side) => [corners[side], side]));
    const leaves = (side: number): boolean => isInside(corners[side]) && !isInside(corners[next(side)]);
    const walked = new Set<number>();
    const walks: Crossing[][] = [];
    for (let first = 0; first < corners.length; first++) {
      const startsWalk = leaves(first) || (twins[first] < 0 && isInside(corners[first]));
      const walk: Crossing[] = [];
      for (let side = first; startsWalk && !walked.has(side);) {
        walked.add(side);
        const [from, to] = [corners[side], corners[next(side)]];
        if (twins[side] < 0) walk.push({ inside: from });
        if (!leaves(side)) {
          side = hull.get(to) ?? side;
          continue;
        }
        walk.push({ inside: from, outside: to });
        const entering = isInside(corners[next(next(side))]) ? next(side) : next(next(side));
        const inside = corners[next(entering)];
        if (twins[entering] < 0) walk.push({ inside, outside: corners[entering] });
        side = twins[entering] < 0 ? (hull.get(inside) ?? side) : twins[entering];
      }
      if (walk.length > 0) walks.push(walk);
    }
    return walks;
  }
}
