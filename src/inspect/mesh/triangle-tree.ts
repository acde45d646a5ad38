import type { Vec3 } from '../../linalg/vector.js';

/** The place on a mesh that is nearest to a point. It is filled in place, since a cloud asks millions of times. */
export class MeshFoot {
  /** -1 if none lay within reach. */
  triangle = -1;
  /** The weights of the triangle's second and third corner. One of the three weights is exactly 0 on an edge. */
  s = 0;
  t = 0;
  /** Bit k is set if corner k has no weight, so that the foot lies on the edge opposite. */
  edges = 0;
  /** From the foot to the point. */
  dx = 0;
  dy = 0;
  dz = 0;
  squared = 0;
}

const [LEAF, BINS] = [4, 12];
/** Below this depth a node is halved by count, which bounds the search's stack. */
const UNEVEN_DEPTH = 48;
/** A triangle's first corner, its two edges from there, and its unit normal. */
const STRIDE = 12;
/** A box that is no nearer than the best triangle but for rounding is passed over: on a plane, many are. */
const NEARER = 1 - 1e-12;

/** A bounding volume hierarchy over triangles, in float64, split by the surface area heuristic. */
export class TriangleTree {
  private readonly boxes: Float64Array;
  /** For each node, its first child and 0, or for a leaf its first slot and its count. */
  private readonly links: Int32Array;
  /** The triangle in each slot, and the slot of each triangle. */
  private readonly order: Uint32Array;
  private readonly slotOf: Uint32Array;
  private readonly shapes: Float64Array;
  private readonly stack = new Int32Array(UNEVEN_DEPTH + 40);
  private readonly gaps = new Float64Array(UNEVEN_DEPTH + 40);
  private readonly bins = new Float64Array(6 * (BINS + 1));
  private readonly binCounts = new Int32Array(BINS);
  private readonly costs = new Float64Array(BINS);
  private nodes = 1;

  /** The mesh must have a triangle, and none without area. */
  constructor(points: Float64Array, triangles: Uint32Array) {
    const count = triangles.length / 3;
    const bounds = new Float64Array(6 * count);
    this.order = new Uint32Array(count);
    for (let k = 0; k < count; k++) {
      this.order[k] = k;
      for (let axis = 0; axis < 3; axis++) {
        const a = points[3 * triangles[3 * k] + axis];
        const b = points[3 * triangles[3 * k + 1] + axis];
        const c = points[3 * triangles[3 * k + 2] + axis];
        bounds[6 * k + axis] = Math.min(a, b, c);
        bounds[6 * k + 3 + axis] = Math.max(a, b, c);
      }
    }
    this.boxes = new Float64Array(12 * count);
    this.links = new Int32Array(4 * count);
    this.build(0, 0, count, 0, bounds);
    this.boxes = this.boxes.slice(0, 6 * this.nodes);
    this.links = this.links.slice(0, 2 * this.nodes);

    this.slotOf = new Uint32Array(count);
    const shapes = (this.shapes = new Float64Array(STRIDE * count));
    for (let slot = 0, at = 0; slot < count; slot++, at += STRIDE) {
      const k = this.order[slot];
      this.slotOf[k] = slot;
      for (let axis = 0; axis < 3; axis++) {
        const a = (shapes[at + axis] = points[3 * triangles[3 * k] + axis]);
        shapes[at + 3 + axis] = points[3 * triangles[3 * k + 1] + axis] - a;
        shapes[at + 6 + axis] = points[3 * triangles[3 * k + 2] + axis] - a;
      }
      const x = shapes[at + 4] * shapes[at + 8] - shapes[at + 5] * shapes[at + 7];
      const y = shapes[at + 5] * shapes[at + 6] - shapes[at + 3] * shapes[at + 8];
      const z = shapes[at + 3] * shapes[at + 7] - shapes[at + 4] * shapes[at + 6];
      const length = Math.sqrt(x * x + y * y + z * z);
      shapes[at + 9] = x / length;
      shapes[at + 10] = y / length;
      shapes[at + 11] = z / length;
    }
  }

  /**
   * Fills `foot`, and tells whether a triangle lies within `reach`. The triangle that `foot` held is tried first.
   * @param passOver Triangles that do not count.
   */
  nearest(
    x: number,
    y: number,
    z: number,
    foot: MeshFoot,
    reach = Infinity,
    passOver?: (triangle: number) => boolean,
  ): boolean {
    const { links, stack, gaps, order } = this;
    const hint = foot.triangle;
    foot.triangle = -1;
    foot.squared = reach * reach;
    if (hint >= 0 && hint < order.length && !passOver) this.tryTriangle(this.slotOf[hint], x, y, z, foot);
    for (let node = 0, held = 0; ;) {
      const first = links[2 * node];
      const count = links[2 * node + 1];
      if (count === 0) {
        const left = this.squaredToBox(first, x, y, z);
        const right = this.squaredToBox(first + 1, x, y, z);
        const limit = NEARER * foot.squared;
        const isLeft = left <= right;
        if ((isLeft ? left : right) < limit) {
          if ((isLeft ? right : left) < limit) {
            gaps[held] = isLeft ? right : left;
            stack[held++] = isLeft ? first + 1 : first;
          }
          node = isLeft ? first : first + 1;
          continue;
        }
      }
      for (let slot = first; slot < first + count; slot++)
        if (!passOver?.(order[slot])) this.tryTriangle(slot, x, y, z, foot);
      do if (--held < 0) return foot.triangle >= 0;
      while (gaps[held] >= NEARER * foot.squared);
      node = stack[held];
    }
  }

  /** Calls `onHit` for each triangle that a ray crosses within `reach`, in no order. It returns the reach from then on. */
  cast(
    origin: Vec3,
    direction: Vec3,
    reach: number,
    onHit: (distance: number, triangle: number, s: number, t: number) => number,
  ): void {
    const { links, boxes, shapes: m, stack } = this;
    const [dx, dy, dz] = direction;
    stack[0] = 0;
    for (let held = 1; held > 0;) {
      const node = stack[--held];
      let enter = 0;
      let leave = reach;
      for (let axis = 0; axis < 3; axis++) {
        const low = boxes[6 * node + axis] - origin[axis];
        const high = boxes[6 * node + 3 + axis] - origin[axis];
        const step = direction[axis];
        if (step !== 0) {
          enter = Math.max(enter, (step > 0 ? low : high) / step);
          leave = Math.min(leave, (step > 0 ? high : low) / step);
        } else if (low > 0 || high < 0) leave = -1;
      }
      if (enter * NEARER > leave) continue;
      const first = links[2 * node];
      const count = links[2 * node + 1];
      if (count === 0) {
        stack[held++] = first;
        stack[held++] = first + 1;
      }
      // Möller and Trumbore's test, with a margin so that no ray slips between two triangles.
      for (let slot = first, at = STRIDE * first; slot < first + count; slot++, at += STRIDE) {
        if (Math.abs(dx * m[at + 9] + dy * m[at + 10] + dz * m[at + 11]) < 1e-12) continue;
        const px = dy * m[at + 8] - dz * m[at + 7];
        const py = dz * m[at + 6] - dx * m[at + 8];
        const pz = dx * m[at + 7] - dy * m[at + 6];
        const determinant = m[at + 3] * px + m[at + 4] * py + m[at + 5] * pz;
        const ox = origin[0] - m[at];
        const oy = origin[1] - m[at + 1];
        const oz = origin[2] - m[at + 2];
        const s = (ox * px + oy * py + oz * pz) / determinant;
        const qx = oy * m[at + 5] - oz * m[at + 4];
        const qy = oz * m[at + 3] - ox * m[at + 5];
        const qz = ox * m[at + 4] - oy * m[at + 3];
        const t = (dx * qx + dy * qy + dz * qz) / determinant;
        const distance = (m[at + 6] * qx + m[at + 7] * qy + m[at + 8] * qz) / determinant;
        if (s >= -1e-10 && t >= -1e-10 && s + t <= 1 + 1e-10 && distance >= 0 && distance <= reach)
          reach = onHit(distance, this.order[slot], s, t);
      }
    }
  }

  private squaredToBox(node: number, x: number, y: number, z: number): number {
    const { boxes } = this;
    const at = 6 * node;
    // Of the two gaps along an axis at most one is positive, and a + |a| picks it with no branch to mispredict.
    const x0 = boxes[at] - x;
    const x1 = x - boxes[at + 3];
    const y0 = boxes[at + 1] - y;
    const y1 = y - boxes[at + 4];
    const z0 = boxes[at + 2] - z;
    const z1 = z - boxes[at + 5];
    const dx = x0 + Math.abs(x0) + (x1 + Math.abs(x1));
    const dy = y0 + Math.abs(y0) + (y1 + Math.abs(y1));
    const dz = z0 + Math.abs(z0) + (z1 + Math.abs(z1));
    return 0.25 * (dx * dx + dy * dy + dz * dz);
  }

  /** Ericson, Real-Time Collision Detection, section 5.1.5. */
  private tryTriangle(slot: number, x: number, y: number, z: number, foot: MeshFoot): void {
    const m = this.shapes;
    const at = STRIDE * slot;
    const px = x - m[at];
    const py = y - m[at + 1];
    const pz = z - m[at + 2];
    const height = px * m[at + 9] + py * m[at + 10] + pz * m[at + 11];
    if (height * height >= foot.squared) return;
    const ux = m[at + 3];
    const uy = m[at + 4];
    const uz = m[at + 5];
    const vx = m[at + 6];
    const vy = m[at + 7];
    const vz = m[at + 8];
    const d1 = ux * px + uy * py + uz * pz;
    const d2 = vx * px + vy * py + vz * pz;
    const uv = ux * vx + uy * vy + uz * vz;
    const d3 = d1 - (ux * ux + uy * uy + uz * uz);
    const d4 = d2 - uv;
    const d5 = d1 - uv;
    const d6 = d2 - (vx * vx + vy * vy + vz * vz);
    const wa = d3 * d6 - d5 * d4;
    const wb = d5 * d2 - d1 * d6;
    const wc = d1 * d4 - d3 * d2;
    let s = 0;
    let t = 0;
    let edges = 0;
    if (d1 <= 0 && d2 <= 0) edges = 0b110;
    else if (d3 >= 0 && d4 <= d3) {
      s = 1;
      edges = 0b101;
    } else if (d6 >= 0 && d5 <= d6) {
      t = 1;
      edges = 0b011;
    } else if (wc <= 0 && d1 >= 0 && d3 <= 0) {
      s = d1 / (d1 - d3);
      edges = 0b100;
    } else if (wb <= 0 && d2 >= 0 && d6 <= 0) {
      t = d2 / (d2 - d6);
      edges = 0b010;
    } else if (wa <= 0 && d4 >= d3 && d5 >= d6) {
      t = (d4 - d3) / (d4 - d3 + (d5 - d6));
      s = 1 - t;
      edges = 0b001;
    } else {
      s = wb / (wa + wb + wc);
      t = wc / (wa + wb + wc);
    }
    const dx = px - s * ux - t * vx;
    const dy = py - s * uy - t * vy;
    const dz = pz - s * uz - t * vz;
    const squared = dx * dx + dy * dy + dz * dz;
    if (!(squared < foot.squared)) return;
    foot.triangle = this.order[slot];
    foot.s = s;
    foot.t = t;
    foot.edges = edges;
    foot.dx = dx;
    foot.dy = dy;
    foot.dz = dz;
    foot.squared = squared;
  }

  /** @param bounds The box of the triangle in each slot. They are sorted along with `order`. */
  private build(node: number, from: number, to: number, depth: number, bounds: Float64Array): void {
    const { boxes, links } = this;
    if (to - from <= LEAF) {
      empty(boxes, node);
      for (let slot = from; slot < to; slot++) widen(boxes, node, bounds, slot);
      links[2 * node] = from;
      links[2 * node + 1] = to - from;
      return;
    }
    let middle = depth < UNEVEN_DEPTH ? this.split(from, to, bounds) : from;
    if (middle === from || middle === to) middle = (from + to) >> 1;
    const first = (links[2 * node] = this.nodes);
    this.nodes += 2;
    this.build(first, from, middle, depth + 1, bounds);
    this.build(first + 1, middle, to, depth + 1, bounds);
    empty(boxes, node);
    widen(boxes, node, boxes, first);
    widen(boxes, node, boxes, first + 1);
  }

  /** Sorts the slots into two sides along the axis on which their middles spread most, and returns where those meet. */
  private split(from: number, to: number, bounds: Float64Array): number {
    const { bins, binCounts, costs, order } = this;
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
