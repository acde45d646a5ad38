import { cross, dot, norm, pointAt, subtract, type Vec3 } from '../linalg/vector.js';
import type { Role } from '../model/division.js';
import { closestPoint, type Foot } from '../spline/nearest/closest-point.js';
import { insideTest, loopsOf, type Outline } from '../spline/trim/outline.js';
import type { Patch } from '../spline/patch.js';
import { sizeOf } from '../spline/trim/smooth-outline.js';
import { Surface } from '../spline/surface.js';
import { QuickFeet } from './quick-feet.js';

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

export interface AllPlaced {
  /** NaN for a point that lies over no face. */
  readonly distances: Float64Array;
  /** The index of each point's face plus 1, or 0. */
  readonly faces: Uint32Array;
}

interface Candidate {
  readonly face: number;
  readonly surface: Patch;
  readonly size: number;
  readonly inside?: (u: number, v: number) => boolean;
}

/** A point counts as beyond an edge if it lies this share of the face's diagonal to the side of it. */
const BESIDE = 0.005;
/** The directions in which a face is looked for, around a foot that lies just off it. */
const AROUND = Array.from({ length: 8 }, (_, k) => [Math.cos((k * Math.PI) / 4), Math.sin((k * Math.PI) / 4)]);

/** A batch of fewer points than this does not repay the setting up of the quick search. */
const QUICK_FROM = 2000;

/** Finds the nearest of the faces that a point lies over. */
export class NearestFace {
  private readonly candidates: Candidate[];
  private readonly slack: number;
  private quick?: QuickFeet[];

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
      const { face, surface, size, inside } = candidate;
      const foot = closestPoint(surface, point);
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

  /** `find` for many points. Those that lie close to a bicubic face take a quick way to the same answer. */
  findAll(points: Float64Array): AllPlaced {
    const count = points.length / 3;
    const placed = { distances: new Float64Array(count).fill(NaN), faces: new Uint32Array(count) };
    const surfaces = this.candidates.flatMap(({ surface }) => (surface instanceof Surface ? surface : []));
    if (count >= QUICK_FROM && surfaces.length === this.candidates.length)
      this.quick ??= surfaces.map((surface) => new QuickFeet(surface));
    const isSettled = this.quick && this.findClose(this.quick, points, placed);
    for (let k = 0; k < count; k++) {
      if (isSettled?.[k]) continue;
      const found = this.find(pointAt(points, k));
      placed.distances[k] = found?.distance ?? NaN;
      placed.faces[k] = found ? found.face + 1 : 0;
    }
    return placed;
  }

  /** Returns 1 for each point that it settled. */
  private findClose(quick: readonly QuickFeet[], points: Float64Array, placed: AllPlaced): Uint8Array {
    const isLone = quick.length === 1;
    const trusted = Math.min(isLone ? Infinity : this.slack, ...quick.map((feet) => feet.trusted));
    const [isSettled, isAtEdge] = [new Uint8Array(points.length / 3), new Uint8Array(points.length / 3)];
    this.candidates.forEach(({ face, surface, inside }, number) => {
      const { parameters, distances } = quick[number].project(points);
      const [[u0, u1], [v0, v1]] = [surface.u, surface.v].map(({ start, end }) => [start, end]);
      for (let k = 0; k < distances.length; k++) {
        if (distances[k] === Infinity) continue;
        const u = parameters[2 * k];
        const v = parameters[2 * k + 1];
        const distance = Math.abs(distances[k]);
        if (!(u > u0 && u < u1 && v > v0 && v < v1)) isAtEdge[k] = 1;
        if (!(distance <= trusted)) continue;
        if (isLone) isSettled[k] = 1;
        if (distance >= Math.abs(placed.distances[k]) || inside?.(u, v) === false) continue;
        placed.distances[k] = distances[k];
        placed.faces[k] = face + 1;
        isSettled[k] = 1;
      }
    });
    for (let k = 0; k < isSettled.length; k++) if (isAtEdge[k]) isSettled[k] = 0;
    return isSettled;
  }

  private isBeside({ surface, inside }: Candidate, { u, v }: Foot): boolean {
    const jet = surface.derivatives(u, v, new Float64Array(18));
    const [du, dv] = [3, 6].map((at) => this.slack / Math.hypot(...jet.subarray(at, at + 3)));
    return AROUND.some(([cos, sin]) => inside?.(u + cos * du, v + sin * dv));
  }
}
