/** A bounding volume hierarchy over triangles. Node 0 is its root. */
export interface BoxHierarchy {
  /** For each node, the low corner of its box and the high one. */
  readonly boxes: Float64Array;
  /** For each node, its first child and 0, or for a leaf its first slot and its count. The second child follows the first. */
  readonly links: Int32Array;
  /** The triangle in each slot. */
  readonly order: Uint32Array;
}

const [LEAF, BINS] = [4, 12];
/** Below this depth a node is halved by count. */
const UNEVEN_DEPTH = 48;
/** No leaf lies this deep. */
export const DEEPEST = UNEVEN_DEPTH + 40;

/** It is split by the surface area heuristic. */
export function boxHierarchy(points: Float64Array, triangles: Uint32Array): BoxHierarchy {
  const builder = new Builder(boxesOf(points, triangles));
  builder.build(0, 0, triangles.length / 3, 0);
  const { boxes, links, order, nodes } = builder;
  return { boxes: boxes.slice(0, 6 * nodes), links: links.slice(0, 2 * nodes), order };
}

function boxesOf(points: Float64Array, triangles: Uint32Array): Float64Array {
  const boxes = new Float64Array(2 * triangles.length);
  for (let at = 0; at < triangles.length; at += 3) {
    for (let axis = 0; axis < 3; axis++) {
      const a = points[3 * triangles[at] + axis];
      const b = points[3 * triangles[at + 1] + axis];
      const c = points[3 * triangles[at + 2] + axis];
      boxes[2 * at + axis] = Math.min(a, b, c);
      boxes[2 * at + 3 + axis] = Math.max(a, b, c);
    }
  }
  return boxes;
}

class Builder implements BoxHierarchy {
  readonly boxes: Float64Array;
  readonly links: Int32Array;
  readonly order: Uint32Array;
  nodes = 1;
  private readonly bins = new Float64Array(6 * (BINS + 1));
  private readonly binCounts = new Int32Array(BINS);
  private readonly costs = new Float64Array(BINS);

  /** @param bounds The box of the triangle in each slot. They are sorted along with `order`. */
  constructor(private readonly bounds: Float64Array) {
    const count = bounds.length / 6;
    this.boxes = new Float64Array(12 * count);
    this.links = new Int32Array(4 * count);
    this.order = new Uint32Array(count).map((_, k) => k);
  }

  build(node: number, from: number, to: number, depth: number): void {
    const { boxes, links, bounds } = this;
    if (to - from <= LEAF) {
      empty(boxes, node);
      for (let slot = from; slot < to; slot++) widen(boxes, node, bounds, slot);
      links[2 * node] = from;
      links[2 * node + 1] = to - from;
      return;
    }
    let middle = depth < UNEVEN_DEPTH ? this.split(from, to) : from;
    if (middle === from || middle === to) middle = (from + to) >> 1;
    const first = (links[2 * node] = this.nodes);
    this.nodes += 2;
    this.build(first, from, middle, depth + 1);
    this.build(first + 1, middle, to, depth + 1);
    empty(boxes, node);
    widen(boxes, node, boxes, first);
    widen(boxes, node, boxes, first + 1);
  }

  /** Sorts the slots into two sides along the axis on which their middles spread most, and returns where those meet. */
  private split(from: number, to: number): number {
    const { bins, binCounts, costs, order, bounds } = this;
    // A few dozen triangles choose the cut as well as all of them.
    const step = 1 + ((to - from) >> 6);
    let axis = 0;
    let start = 0;
    let width = 0;
    for (let k = 0; k < 3; k++) {
      let low = Infinity;
      let high = -Infinity;
      for (let slot = from; slot < to; slot += step) {
        const middle = bounds[6 * slot + k] + bounds[6 * slot + 3 + k];
        if (middle < low) low = middle;
        if (middle > high) high = middle;
      }
      if (high - low <= width) continue;
      axis = k;
      start = low;
      width = high - low;
    }
    if (width === 0) return from;
    for (let bin = 0; bin <= BINS; bin++) empty(bins, bin);
    binCounts.fill(0);
    for (let slot = from; slot < to; slot += step) {
      const share = (bounds[6 * slot + axis] + bounds[6 * slot + 3 + axis] - start) / width;
      const bin = Math.min(BINS - 1, Math.floor(BINS * share));
      binCounts[bin]++;
      widen(bins, bin, bounds, slot);
    }
    for (let bin = BINS - 1, count = 0; bin > 0; bin--) {
      widen(bins, BINS, bins, bin);
      costs[bin] = (count += binCounts[bin]) * halfArea(bins, BINS);
    }
    empty(bins, BINS);
    let best = 1;
    for (let bin = 1, count = 0; bin < BINS; bin++) {
      widen(bins, BINS, bins, bin - 1);
      costs[bin] += (count += binCounts[bin - 1]) * halfArea(bins, BINS);
      if (costs[bin] < costs[best]) best = bin;
    }
    const cut = start + (width * best) / BINS;
    let middle = from;
    for (let slot = from; slot < to; slot++) {
      if (bounds[6 * slot + axis] + bounds[6 * slot + 3 + axis] >= cut) continue;
      for (let k = 0; k < 6; k++) {
        const side = bounds[6 * slot + k];
        bounds[6 * slot + k] = bounds[6 * middle + k];
        bounds[6 * middle + k] = side;
      }
      const triangle = order[slot];
      order[slot] = order[middle];
      order[middle++] = triangle;
    }
    return middle;
  }
}

function empty(boxes: Float64Array, box: number): void {
  for (let at = 6 * box; at < 6 * box + 3; at++) {
    boxes[at] = Infinity;
    boxes[at + 3] = -Infinity;
  }
}

function widen(boxes: Float64Array, box: number, others: Float64Array, other: number): void {
  for (let to = 6 * box, from = 6 * other; to < 6 * box + 3; to++, from++) {
    if (others[from] < boxes[to]) boxes[to] = others[from];
    if (others[from + 3] > boxes[to + 3]) boxes[to + 3] = others[from + 3];
  }
}

function halfArea(boxes: Float64Array, box: number): number {
  const x = boxes[6 * box + 3] - boxes[6 * box];
  const y = boxes[6 * box + 4] - boxes[6 * box + 1];
  const z = boxes[6 * box + 5] - boxes[6 * box + 2];
  return x * y + y * z + z * x;
}
