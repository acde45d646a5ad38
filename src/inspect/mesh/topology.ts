import type { Box } from '../../linalg/box.js';
import { cross, dot, norm, pointAt, subtract, type Vec3 } from '../../linalg/vector.js';

export interface Triangles {
  /** x, y, z of each vertex. */
  readonly points: Float64Array;
  /** Three vertex numbers for each triangle, from 0. */
  readonly triangles: Uint32Array;
}

export const diagonalOf = ({ min, max }: Box): number => norm(subtract(max, min));

/** The next corner of the same triangle. Corner 3k + j is the j-th of triangle k. */
export const nextCorner = (corner: number): number => (corner % 3 === 2 ? corner - 2 : corner + 1);

export const triangleOf = (corner: number): number => Math.floor(corner / 3);

/** How the triangles of a mesh meet, and their normals and areas. */
export class Topology {
  readonly normals: Float64Array;
  readonly areas: Float64Array;
  /** For the edge from each corner to the next, the corner that starts it in the triangle beyond. -1 unless just two meet. */
  readonly across: Int32Array;
  /** The corners at vertex v are `fans[fanStart[v]]` up to `fans[fanStart[v + 1]]`. */
  private readonly fanStart: Uint32Array;
  private readonly fans: Uint32Array;

  constructor(readonly mesh: Triangles) {
    const { points, triangles } = mesh;
    this.normals = new Float64Array(triangles.length);
    this.areas = new Float64Array(triangles.length / 3);
    for (let k = 0; k < this.areas.length; k++) {
      const normal = areaVector(mesh, k);
      const length = norm(normal);
      this.areas[k] = length / 2;
      for (let axis = 0; axis < 3; axis++) this.normals[3 * k + axis] = normal[axis] / length;
    }
    const start = (this.fanStart = new Uint32Array(points.length / 3 + 1));
    for (const vertex of triangles) start[vertex + 1]++;
    for (let vertex = 1; vertex < start.length; vertex++) start[vertex] += start[vertex - 1];
    const free = start.slice();
    this.fans = new Uint32Array(triangles.length);
    for (let corner = 0; corner < triangles.length; corner++) this.fans[free[triangles[corner]]++] = corner;
    this.across = this.pairEdges();
  }

  cornersAt(vertex: number): Uint32Array {
    return this.fans.subarray(this.fanStart[vertex], this.fanStart[vertex + 1]);
  }

  /** The cosine of the angle between two triangles' normals. */
  cosine(a: number, b: number): number {
    const n = this.normals;
    return n[3 * a] * n[3 * b] + n[3 * a + 1] * n[3 * b + 1] + n[3 * a + 2] * n[3 * b + 2];
  }

  /** From a corner to the next. */
  edge(corner: number): Vec3 {
    const { points, triangles } = this.mesh;
    return subtract(pointAt(points, triangles[nextCorner(corner)]), pointAt(points, triangles[corner]));
  }

  angleAt(corner: number): number {
    const [out, back] = [this.edge(corner), this.edge(nextCorner(nextCorner(corner)))];
    return Math.atan2(2 * this.areas[triangleOf(corner)], -dot(out, back));
  }

  pointIn(triangle: number, s: number, t: number): Vec3 {
    const { points, triangles } = this.mesh;
    const at = (axis: number): number => {
      const first = points[3 * triangles[3 * triangle] + axis];
      const second = points[3 * triangles[3 * triangle + 1] + axis];
      return first + s * (second - first) + t * (points[3 * triangles[3 * triangle + 2] + axis] - first);
    };
    return [at(0), at(1), at(2)];
  }

  /**
   * Numbers the sets of triangles that hang together, in the order of their first triangles.
   * @param joins Is asked once before a triangle joins a set, with the edge's corner on the set's side and on the other.
   */
  pieces(joins: (corner: number, beyond: number) => boolean): { pieceOf: Uint32Array; count: number } {
    const pieceOf = new Int32Array(this.areas.length).fill(-1);
    let count = 0;
    for (let seed = 0; seed < pieceOf.length; seed++) {
      if (pieceOf[seed] >= 0) continue;
      pieceOf[seed] = count;
      const queue = [seed];
      for (const triangle of queue) {
        for (let corner = 3 * triangle; corner < 3 * triangle + 3; corner++) {
          const beyond = this.across[corner];
          if (beyond < 0 || pieceOf[triangleOf(beyond)] >= 0 || !joins(corner, beyond)) continue;
          pieceOf[triangleOf(beyond)] = count;
          queue.push(triangleOf(beyond));
        }
      }
      count++;
    }
    return { pieceOf: new Uint32Array(pieceOf.buffer), count };
  }

  /** Each edge is met from its lower vertex, so the time is linear however many triangles share one. */
  private pairEdges(): Int32Array {
    const { triangles } = this.mesh;
    const { fans, fanStart } = this;
    const across = new Int32Array(triangles.length).fill(-1);
    const metFrom = new Int32Array(fanStart.length).fill(-1);
    const firstEdge = new Int32Array(fanStart.length);
    const meet = (vertex: number, other: number, edge: number): void => {
      if (other < vertex) return;
      const first = firstEdge[other];
      if (metFrom[other] !== vertex) {
        metFrom[other] = vertex;
        firstEdge[other] = edge;
      } else if (first >= 0 && across[first] < 0) {
        across[first] = edge;
        across[edge] = first;
      } else if (first >= 0) {
        across[across[first]] = -1;
        across[first] = firstEdge[other] = -1;
      }
    };
    for (let vertex = 0; vertex + 1 < fanStart.length; vertex++) {
      for (let at = fanStart[vertex]; at < fanStart[vertex + 1]; at++) {
        const before = nextCorner(nextCorner(fans[at]));
        meet(vertex, triangles[nextCorner(fans[at])], fans[at]);
        meet(vertex, triangles[before], before);
      }
    }
    return across;
  }
}

/** Along a triangle's normal, and twice its area long. */
export function areaVector({ points, triangles }: Triangles, triangle: number): Vec3 {
  const first = pointAt(points, triangles[3 * triangle]);
  return cross(
    subtract(pointAt(points, triangles[3 * triangle + 1]), first),
    subtract(pointAt(points, triangles[3 * triangle + 2]), first),
  );
}
