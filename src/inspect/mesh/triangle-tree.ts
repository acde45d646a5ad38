import type { Vec3 } from '../../linalg/vector.js';
import { boxHierarchy, DEEPEST, type BoxHierarchy } from './box-hierarchy.js';
import { TriangleShapes, type MeshFoot, type OnHit } from './triangle-shapes.js';

/** A box that is no nearer than the best triangle but for rounding is passed over: on a plane, many are. */
const NEARER = 1 - 1e-12;

/** Finds the nearest triangle to a point, and those that a ray meets, in float64. */
export class TriangleTree {
  private readonly boxes: BoxHierarchy['boxes'];
  private readonly links: BoxHierarchy['links'];
  private readonly order: BoxHierarchy['order'];
  /** The slot of each triangle. */
  private readonly slotOf: Uint32Array;
  private readonly shapes: TriangleShapes;
  private readonly stack = new Int32Array(DEEPEST);
  private readonly gaps = new Float64Array(DEEPEST);

  /** The mesh must have a triangle, and none without area. */
  constructor(points: Float64Array, triangles: Uint32Array) {
    ({ boxes: this.boxes, links: this.links, order: this.order } = boxHierarchy(points, triangles));
    this.slotOf = new Uint32Array(this.order.length);
    this.order.forEach((triangle, slot) => (this.slotOf[triangle] = slot));
    this.shapes = new TriangleShapes(points, triangles, this.order);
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
    const { links, stack, gaps, order, shapes } = this;
    const hint = foot.triangle;
    foot.triangle = -1;
    foot.squared = reach * reach;
    if (hint >= 0 && hint < order.length && !passOver) shapes.tryPoint(this.slotOf[hint], x, y, z, foot);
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
        if (!passOver?.(order[slot])) shapes.tryPoint(slot, x, y, z, foot);
      do if (--held < 0) return foot.triangle >= 0;
      while (gaps[held] >= NEARER * foot.squared);
      node = stack[held];
    }
  }

  /** Calls `onHit` for each triangle that a ray crosses within `reach`, in no order. */
  cast(origin: Vec3, direction: Vec3, reach: number, onHit: OnHit): void {
    const { links, boxes, shapes, stack } = this;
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
      for (let slot = first; slot < first + count; slot++) reach = shapes.tryRay(slot, origin, direction, reach, onHit);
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
}
