import { cross, dot, norm, subtract, type Vec3 } from '../linalg/vector.js';
import type { Role } from '../model/division.js';
import { closestPoint, descend, isOnSeam, type Foot } from '../spline/closest-point.js';
import { insideTest, loopsOf, type Outline } from '../spline/outline.js';
import type { Patch } from '../spline/patch.js';
import { sizeOf } from '../spline/smooth-outline.js';

export interface InspectedFace {
  readonly surface: Patch;
  readonly outline?: Outline;
  readonly role?: Role;
}

export interface Placed {
  /** Its index among the faces. */
  readonly face: number;
  /** Positive on the side of the normal. */
  readonly distance: number;
}

interface Candidate {
  readonly face: number;
  readonly surface: Patch;
  readonly size: number;
  readonly inside?: (u: number, v: number) => boolean;
  last?: Foot;
}

/** A point counts as beyond an edge if it lies this share of the face's diagonal to the side of it. */
const BESIDE = 0.005;
/** The directions in which a face is looked for, around a foot that lies just off it. */
const AROUND = Array.from({ length: 8 }, (_, k) => [Math.cos((k * Math.PI) / 4), Math.sin((k * Math.PI) / 4)]);

/** Finds the nearest of the faces that a point lies over. */
export class NearestFace {
  private readonly candidates: Candidate[];
  private readonly slack: number;

  constructor(faces: readonly InspectedFace[]) {
    this.candidates = faces.flatMap(({ surface, outline, role }, face) => {
      const size = outline && faces.length > 1 ? sizeOf(surface, outline) : surface.size;
      return role === 'table' && faces.length > 1
        ? []
        : { face, surface, size, inside: outline && insideTest(loopsOf(outline)) };
    });
    this.slack = BESIDE * Math.max(...this.candidates.map(({ size }) => size));
  }

  /**
   * Undefined for a point that lies over no face. So it is for one that only just misses a nearer face: at a step, a
   * point on the upper face's very edge is not off by the step's height.
   */
  find(point: Vec3): Placed | undefined {
    let best: Placed | undefined;
    const missed: [Candidate, Foot][] = [];
    for (const candidate of this.candidates) {
      const { face, surface, size, inside, last } = candidate;
      // A scan's next point is usually beside its last. One that close to the surface has no nearer fold to look for.
      const near = last && descend(surface, ...point, { ...last });
      const isNearest = near && near.distance < 1e-3 * size && !isOnSeam(surface, near);
      const foot = (candidate.last = isNearest ? near : closestPoint(surface, point));
      const [offset, normal] = [subtract(point, surface.point(foot.u, foot.v)), surface.normal(foot.u, foot.v)];
      if (norm(cross(offset, normal)) > BESIDE * size) continue;
      const distance = norm(normal) > 0 ? dot(offset, normal) : foot.distance;
      if (inside?.(foot.u, foot.v) === false) missed.push([candidate, foot]);
      else if (!best || Math.abs(distance) < Math.abs(best.distance)) best = { face, distance };
    }
    const reach = Math.abs(best?.distance ?? 0) - this.slack;
    return missed.some(([candidate, foot]) => foot.distance < reach && this.isBeside(candidate, foot))
      ? undefined
      : best;
  }

  private isBeside({ surface, inside }: Candidate, { u, v }: Foot): boolean {
    const jet = surface.derivatives(u, v, new Float64Array(18));
    const [du, dv] = [3, 6].map((at) => this.slack / Math.hypot(...jet.subarray(at, at + 3)));
    return AROUND.some(([cos, sin]) => inside?.(u + cos * du, v + sin * dv));
  }
}
