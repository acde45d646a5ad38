const LEAF = 12;

/** A k-d tree over x, y, z triples. It holds only an order of the points, in which each range's middle one splits it. */
export class PointTree {
  private readonly order: Uint32Array;
  private readonly axes: Uint8Array;
  /** That of the search in hand. */
  private readonly place = new Float64Array(3);

  constructor(private readonly points: Float64Array) {
    this.order = new Uint32Array(points.length / 3).map((_, k) => k);
    this.axes = new Uint8Array(this.order.length);
    this.build(0, this.order.length);
  }

  /** Fills `squared` with the smallest squared distances from a place, rising, and `found` with those points' numbers. */
  nearest(place: ArrayLike<number>, squared: Float64Array, found = new Uint32Array(squared.length)): Uint32Array {
    this.place[0] = place[0];
    this.place[1] = place[1];
    this.place[2] = place[2];
    for (let n = 0; n < squared.length; n++) squared[n] = Infinity;
    this.search(0, this.order.length, squared, found);
    return found;
  }

  private search(from: number, to: number, squared: Float64Array, found: Uint32Array): void {
    const { points, order, axes, place } = this;
    if (to - from <= LEAF) return this.offer(from, to, squared, found);
    const middle = (from + to) >>> 1;
    const beyond = place[axes[middle]] - points[3 * order[middle] + axes[middle]];
    this.offer(middle, middle + 1, squared, found);
    this.search(beyond < 0 ? from : middle + 1, beyond < 0 ? middle : to, squared, found);
    if (beyond * beyond < squared[squared.length - 1])
      this.search(beyond < 0 ? middle + 1 : from, beyond < 0 ? to : middle, squared, found);
  }

  private offer(from: number, to: number, squared: Float64Array, found: Uint32Array): void {
    const { points, order, place } = this;
    const last = squared.length - 1;
    for (let n = from; n < to; n++) {
      const k = order[n];
      const x = points[3 * k] - place[0];
      const y = points[3 * k + 1] - place[1];
      const z = points[3 * k + 2] - place[2];
      const distance = x * x + y * y + z * z;
      if (distance >= squared[last]) continue;
      let at = last;
      for (; at > 0 && squared[at - 1] > distance; at--) {
        squared[at] = squared[at - 1];
        found[at] = found[at - 1];
      }
      squared[at] = distance;
      found[at] = k;
    }
  }

  private build(from: number, to: number): void {
    if (to - from <= LEAF) return;
    const middle = (from + to) >>> 1;
    this.select(from, to - 1, middle, (this.axes[middle] = this.widestAxis(from, to)));
    this.build(from, middle);
    this.build(middle + 1, to);
  }

  private widestAxis(from: number, to: number): number {
    const { points, order } = this;
    let widest = 0;
    for (let axis = 0, most = 0; axis < 3; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let n = from; n < to; n += 1 + ((to - from) >> 6)) {
        const value = points[3 * order[n] + axis];
        if (value < low) low = value;
        if (value > high) high = value;
      }
      if (!(high - low > most)) continue;
      most = high - low;
      widest = axis;
    }
    return widest;
  }

  /** Hoare's selection. */
  private select(low: number, high: number, middle: number, axis: number): void {
    const { points, order } = this;
    while (low < high) {
      const pivot = points[3 * order[low + Math.floor(0.382 * (high - low))] + axis];
      let a = low;
      let b = high;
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
