import { Lattice } from '../../evidence/lattice.js';
import { extent, shareOf, valueAt, type Region } from '../../filter/region.js';
import { spreadDistances } from '../../linalg/distance-transform.js';

export type Spot = readonly [x: number, y: number];

/** A lattice over a region as seen from above, with lengths in the run's units. */
export class RegionMap extends Lattice {
  readonly nodes: readonly number[];
  readonly xs: Float64Array;
  readonly ys: Float64Array;
  /** The larger of its two steps. */
  readonly step: number;
  private readonly steps: Spot;

  constructor(readonly region: Region) {
    super(extent(region.x) / extent(region.y));
    this.nodes = Array.from({ length: this.columns * this.rows }, (_, node) => node);
    this.xs = Float64Array.from(this.nodes, (node) => valueAt(region.x, this.place(node).u));
    this.ys = Float64Array.from(this.nodes, (node) => valueAt(region.y, this.place(node).v));
    this.steps = [extent(region.x) / (this.columns - 1), extent(region.y) / (this.rows - 1)];
    this.step = Math.max(...this.steps);
  }

  nodeAt(x: number, y: number): number {
    return this.node(shareOf(this.region.x, x), shareOf(this.region.y, y));
  }

  spot(node: number): Spot {
    return [this.xs[node], this.ys[node]];
  }

  distance(node: number, [x, y]: Spot): number {
    return Math.sqrt((this.xs[node] - x) ** 2 + (this.ys[node] - y) ** 2);
  }

  toEdge(node: number): number {
    const [{ x, y }, atX, atY] = [this.region, this.xs[node], this.ys[node]];
    return Math.min(atX - x[0], x[1] - atX, atY - y[0], y[1] - atY);
  }

  /** From each node to the nearest of those that are chosen, or infinity. */
  distancesTo(isChosen: (node: number) => boolean): Float64Array {
    const squares = Float64Array.from(this.nodes, (node) => (isChosen(node) ? 0 : Infinity));
    return spreadDistances(squares, this.rows, ...this.steps).map(Math.sqrt);
  }

  /** The chosen nodes that can be reached from the region's edge through chosen ones. */
  openToEdge(isChosen: (node: number) => boolean): Set<number> {
    const open = new Set(this.nodes.filter((node) => isChosen(node) && this.neighbours(node).length < 4));
    for (const node of open) for (const other of this.neighbours(node)) if (isChosen(other)) open.add(other);
    return open;
  }
}

/** The first of the items with the highest score. */
export function best<Item>(items: readonly Item[], score: (item: Item) => number): Item {
  let [top, chosen] = [-Infinity, items[0]];
  for (const item of items) {
    const value = score(item);
    if (value > top) [top, chosen] = [value, item];
  }
  return chosen;
}
