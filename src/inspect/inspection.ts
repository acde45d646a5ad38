import { cross, dot, norm, pointAt, subtract, type Vec3 } from '../linalg/vector.js';
import { closestPoint, descend, type Foot } from '../spline/closest-point.js';
import { insideTest, loopsOf, type Outline } from '../spline/outline.js';
import type { Patch } from '../spline/patch.js';

export interface InspectionReport {
  readonly points: number;
  /** Points beyond the surface's edge or over a part that was not measured. They are in none of the figures. */
  readonly outside: number;
  /** Of the signed distances, which are positive on the side of the normal. */
  readonly mean: number;
  readonly min: number;
  readonly max: number;
  readonly rms: number;
  readonly maxAbs: number;
  /** 95% of the distances are within this, to 1%. */
  readonly p95: number;
  readonly tolerance?: number;
  /** The points that are further off than the tolerance. */
  readonly beyond?: number;
  readonly pass?: boolean;
}

/** A point counts as beyond the edge if it lies this share of the surface's diagonal to the side of it. */
const BESIDE = 0.005;
const BINS_PER_E = 100;

/** Holds points against a surface, one at a time and in bounded memory. */
export class Inspection {
  private readonly inside?: (u: number, v: number) => boolean;
  private readonly size: number;
  private readonly histogram = new Map<number, number>();
  private readonly tally = { points: 0, outside: 0, sum: 0, squares: 0, min: Infinity, max: -Infinity, beyond: 0 };
  private last?: Foot;

  constructor(
    private readonly surface: Patch,
    outline?: Outline,
    private readonly tolerance?: number,
  ) {
    this.inside = outline && insideTest(loopsOf(outline));
    this.size = surface.size;
  }

  /** The point's signed distance, or undefined if it is outside. */
  add(point: Vec3): number | undefined {
    const { surface, tally, last } = this;
    // A scan's next point is usually beside its last. One that close to the surface has no nearer fold to look for.
    const near = last && descend(surface, ...point, { ...last });
    const { u, v, distance } = (this.last =
      near && near.distance < 1e-3 * this.size ? near : closestPoint(surface, point));
    const [offset, normal] = [subtract(point, surface.point(u, v)), surface.normal(u, v)];
    tally.points++;
    const aside = norm(cross(offset, normal));
    if (aside > BESIDE * this.size || this.inside?.(u, v) === false) {
      tally.outside++;
      return undefined;
    }
    const signed = norm(normal) > 0 ? dot(offset, normal) : distance;
    const bin = Math.ceil(BINS_PER_E * Math.log(Math.abs(signed)));
    this.histogram.set(bin, (this.histogram.get(bin) ?? 0) + 1);
    tally.sum += signed;
    tally.squares += signed * signed;
    [tally.min, tally.max] = [Math.min(tally.min, signed), Math.max(tally.max, signed)];
    if (Math.abs(signed) > (this.tolerance ?? Infinity)) tally.beyond++;
    return signed;
  }

  addAll(points: Float64Array): (number | undefined)[] {
    return Array.from({ length: points.length / 3 }, (_, k) => this.add(pointAt(points, k)));
  }

  /** Undefined if no point lay over the surface. */
  report(): InspectionReport | undefined {
    const { tolerance } = this;
    const { points, outside, sum, squares, min, max, beyond } = this.tally;
    const count = points - outside;
    if (count === 0) return undefined;
    let passed = 0;
    const [bin] = [...this.histogram]
      .sort(([a], [b]) => a - b)
      .find(([, held]) => (passed += held) >= 0.95 * count) ?? [Infinity];
    const maxAbs = Math.max(-min, max);
    const figures = {
      points,
      outside,
      mean: sum / count,
      min,
      max,
      rms: Math.sqrt(squares / count),
      maxAbs,
      p95: Math.min(maxAbs, Math.exp(bin / BINS_PER_E)),
    };
    return tolerance === undefined ? figures : { ...figures, tolerance, beyond, pass: beyond === 0 };
  }
}
