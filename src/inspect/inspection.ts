import { pointAt, type Vec3 } from '../linalg/vector.js';
import type { Outline } from '../spline/outline.js';
import type { Patch } from '../spline/patch.js';
import { NearestFace, type InspectedFace, type Placed } from './nearest-face.js';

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

const BINS_PER_E = 100;

/** Holds points against a surface or the faces of a part, one at a time and in bounded memory. */
export class Inspection {
  private readonly faces: NearestFace;
  private readonly histogram = new Map<number, number>();
  private readonly tally = { points: 0, outside: 0, sum: 0, squares: 0, min: Infinity, max: -Infinity, beyond: 0 };

  /** @param outline Of a lone surface. Faces bring their own, and a table among them is passed over. */
  constructor(
    surface: Patch | readonly InspectedFace[],
    outline?: Outline,
    private readonly tolerance?: number,
  ) {
    this.faces = new NearestFace('controls' in surface ? [{ surface, outline }] : surface);
  }

  /** The point's signed distance, or undefined if it is outside. */
  add(point: Vec3): number | undefined {
    return this.place(point)?.distance;
  }

  /** The same, with the face that it was held against. */
  place(point: Vec3): Placed | undefined {
    const { tally } = this;
    const placed = this.faces.find(point);
    tally.points++;
    if (!placed) {
      tally.outside++;
      return undefined;
    }
    const signed = placed.distance;
    const bin = Math.ceil(BINS_PER_E * Math.log(Math.abs(signed)));
    this.histogram.set(bin, (this.histogram.get(bin) ?? 0) + 1);
    tally.sum += signed;
    tally.squares += signed * signed;
    [tally.min, tally.max] = [Math.min(tally.min, signed), Math.max(tally.max, signed)];
    if (Math.abs(signed) > (this.tolerance ?? Infinity)) tally.beyond++;
    return placed;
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
