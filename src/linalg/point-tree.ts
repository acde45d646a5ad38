const LEAF = 12;

/** A k-d tree over x, y, z triples. It holds only an order of the points, in which each range's middle one splits it. */
export class PointTree {
  private readonly order: Uint32Array;
  private readonly axes: Uint8Array;

  constructor(private readonly points: Float64Array) {
    this.order = new Uint32Array(points.length / 3).map((_, k) => k);
    this.axes = new Uint8Array(this.order.length);
    this.build(0, this.order.length);
  }

  /** Fills `squared` with the smallest squared distances from a place, rising, and `found` with those points' numbers. */
  nearest(place: ArrayLike<number>, squared: Float64Array, found = new Uint32Array(squared.length)): Uint32Array {
    const { points, order, axes } = this;
    const last = squared.fill(Infinity).length - 1;
    const offer = (k: number): void => {
      const distance =
        (points[3 * k] - place[0]) ** 2 + (points[3 * k + 1] - place[1]) ** 2 + (points[3 * k + 2] - place[2]) ** 2;
      if (distance >= squared[last]) return;
      let at = last;
      for (; at > 0 && squared[at - 1] > distance; at--) {
        squared[at] = squared[at - 1];
        found[at] = found[at - 1];
      }
      squared[at] = distance;
      found[at] = k;
    };
    const search = (from: number, to: number): void => {
      if (to - from <= LEAF) {
        for (let n = from; n < to; n++) offer(order[n]);
        return;
      }
      const middle = (from + to) >>> 1;
      const beyond = place[axes[middle]] - points[3 * order[middle] + axes[middle]];
      offer(order[middle]);
      search(beyond < 0 ? from : middle + 1, beyond < 0 ? middle : to);
      if (beyond * beyond < squared[last]) search(beyond < 0 ? middle + 1 : from, beyond < 0 ? to : middle);
    };
    search(0, order.length);
    return found;
  }

  private build(from: number, to: number): void {
    if (to - from <= LEAF) return;
    const { points, order } = this;
    const spreads = [0, 1, 2].map((axis) => {
      let [low, high] = [Infinity, -Infinity];
      for (let n = from; n < to; n += 1 + ((to - from) >> 6)) {
        low = Math.min(low, points[3 * order[n] + axis]);
        high = Math.max(high, points[3 * order[n] + axis]);
      }
      return high - low;
    });
    const middle = (from + to) >>> 1;
    this.select(from, to - 1, middle, (this.axes[middle] = spreads.indexOf(Math.max(...spreads))));
    this.build(from, middle);
    this.build(middle + 1, to);
  }

  /** Hoare's selection. */
  private select(low: number, high: number, middle: number, axis: number): void {
    const { points, order } = this;
    while (low < high) {
      const pivot = points[3 * order[low + Math.floor(0.382 * (high - low))] + axis];
      let [a, b] = [low, high];
      while (a <= b) {
        while (points[3 * order[a] + axis] < pivot) a++;
        while (points[3 * order[b] + axis] > pivot) b--;
        if (a > b) break;
        const held = order[a];
        order[a++] = order[b];
        order[b--] = held;
      }
      if (b < middle) low = a;
      if (middle < a) high = b;
    }
  }
}
