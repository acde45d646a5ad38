import { Cholesky } from './banded/cholesky.js';
import { denseBand } from './dense.js';
import { NotPositiveDefinite } from './banded/factor-band.js';
import type { Vec3 } from './vector.js';

/** The terms of z = c · (1, x, y, x², xy, y², xz, yz, z²). */
const termsAt = (x: number, y: number, z: number): number[] => [1, x, y, x * x, x * y, y * y, x * z, y * z, z * z];
/** Each kind's free coefficients, as the terms that they multiply together. */
const KINDS = { any: [[0], [1], [2], [3], [4], [5], [6], [7], [8]], sphere: [[0], [1], [2], [3, 5, 8]] };
export type QuadricKind = keyof typeof KINDS;

const freeTermsAt = (kind: QuadricKind, x: number, y: number, z: number): number[] => {
  const terms = termsAt(x, y, z);
  return KINDS[kind].map((group) => group.reduce((sum, k) => sum + terms[k], 0));
};
/** Beyond this share of the least discriminant of any point, the height is carried on as a parabola in it. */
const CARRIED_FROM = 0.55;

/**
 * A height field that lies on a quadric, as those of spheres, cylinders, cones and ellipsoids do. A few points fix it right
 * up to where it turns steep, which no polynomial in x and y can do. Past that it is carried on smoothly.
 */
export class Quadric {
  private constructor(
    private readonly kind: QuadricKind,
    private readonly origin: Vec3,
    private readonly size: number,
    private readonly c: Float64Array,
    private readonly floor: number,
  ) {}

  /**
   * By least squares on its implicit equation. Undefined if the points do not all lie on one sheet of it.
   * @param noise Of a point, along the normal. It damps the coefficients that the points leave open.
   * @param carriedFrom The discriminant beyond which it is carried on. That is 1 among the points, and 0 where it is upright.
   */
  static through(
    points: readonly Vec3[],
    noise: number,
    kind: QuadricKind = 'any',
    carriedFrom = Infinity,
  ): Quadric | undefined {
    const mean = (axis: number): number => points.reduce((sum, point) => sum + point[axis], 0) / points.length;
    const origin: Vec3 = [mean(0), mean(1), mean(2)];
    const size = Math.max(...points.map(([x, y]) => Math.hypot(x - origin[0], y - origin[1])));
    const local = points.map((point) => point.map((value, axis) => (value - origin[axis]) / size));
    const rows = local.map(([x, y, z]) => freeTermsAt(kind, x, y, z));
    const groups = KINDS[kind];
    const ridge = (noise / size) ** 2;
    const sum = (i: number, j: number): number => rows.reduce((total, row) => total + row[i] * row[j], 0);
    const c = new Float64Array(9);
    try {
      const pulls = Float64Array.from(groups, (_, i) =>
        rows.reduce((total, row, k) => total + row[i] * local[k][2], 0),
      );
      const factor = new Cholesky(denseBand(groups.length, (i, j) => sum(i, j) + (i === j ? ridge : 0)));
      factor.solve(pulls).forEach((value, i) => groups[i].forEach((k) => (c[k] = value)));
    } catch (error) {
      if (error instanceof NotPositiveDefinite) return undefined;
      throw error;
    }
    const least = Math.min(...local.map(([x, y, z]) => 1 - c[6] * x - c[7] * y - 2 * c[8] * z));
    return least > 0 ? new Quadric(kind, origin, size, c, Math.min(carriedFrom, CARRIED_FROM * least ** 2)) : undefined;
  }

  /** The least cosine of slope that it is exact for, were it a sphere. Near 1, it is close to a polynomial. */
  get flatness(): number {
    return Math.sqrt(this.floor / CARRIED_FROM);
  }

  heightAt(x: number, y: number): number {
    return this.origin[2] + this.size * this.solve(x, y).z;
  }

  /** How the height changes with each coefficient. Those of a quadric as large as its points are about 1. */
  sensitivitiesAt(x: number, y: number): number[] {
    const { s, t, z, gain } = this.solve(x, y);
    return freeTermsAt(this.kind, s, t, z).map((term) => this.size * term * gain);
  }

  private solve(x: number, y: number): { s: number; t: number; z: number; gain: number } {
    const { origin, size, c, floor } = this;
    const [s, t] = [(x - origin[0]) / size, (y - origin[1]) / size];
    const level = c[0] + s * (c[1] + c[3] * s + c[4] * t) + t * (c[2] + c[5] * t);
    const lean = 1 - c[6] * s - c[7] * t;
    const discriminant = lean * lean - 4 * c[8] * level;
    if (discriminant >= floor) {
      const root = Math.sqrt(discriminant);
      return { s, t, z: lean + root > 1e-3 ? (2 * level) / (lean + root) : (lean - root) / (2 * c[8]), gain: 1 / root };
    }
    // The root's own value, slope and curvature at the floor, with the curvature fading further out.
    const [root, past] = [Math.sqrt(floor), 1 - discriminant / floor];
    const carried = root * (1 - past / 2 - (past * past) / (8 * (1 + past / 2)));
    const z = Math.abs(c[8]) > 1e-6 ? (lean - carried) / (2 * c[8]) : level / root;
    return { s, t, z, gain: (1 + past / (2 + past)) / root };
  }
}
