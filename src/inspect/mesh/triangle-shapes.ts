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

/** Is told where a ray crosses a triangle, and returns the ray's reach from then on. */
export type OnHit = (distance: number, triangle: number, s: number, t: number) => number;

/** A triangle's first corner, its two edges from there, and its unit normal. */
const STRIDE = 12;

/** Triangles in numbered slots, laid out for tests of one at a time. */
export class TriangleShapes {
  private readonly shapes: Float64Array;

  /** @param order The triangle in each slot. */
  constructor(
    points: Float64Array,
    triangles: Uint32Array,
    private readonly order: Uint32Array,
  ) {
    const shapes = (this.shapes = new Float64Array(STRIDE * order.length));
    for (let slot = 0, at = 0; slot < order.length; slot++, at += STRIDE) {
      const k = order[slot];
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

  /** Möller and Trumbore's test, with a margin so that no ray slips between two triangles. Returns the reach from then on. */
  tryRay(slot: number, origin: Vec3, direction: Vec3, reach: number, onHit: OnHit): number {
    const m = this.shapes;
    const at = STRIDE * slot;
    const dx = direction[0];
    const dy = direction[1];
    const dz = direction[2];
    if (Math.abs(dx * m[at + 9] + dy * m[at + 10] + dz * m[at + 11]) < 1e-12) return reach;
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
    const isHit = s >= -1e-10 && t >= -1e-10 && s + t <= 1 + 1e-10 && distance >= 0 && distance <= reach;
    return isHit ? onHit(distance, this.order[slot], s, t) : reach;
  }

  /** Fills `foot` if this triangle is nearer. Ericson, Real-Time Collision Detection, section 5.1.5. */
  tryPoint(slot: number, x: number, y: number, z: number, foot: MeshFoot): void {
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
}
