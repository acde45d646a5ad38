import { clamp, type Vec3 } from '../linalg/vector.js';
import type { Outline } from '../spline/trim/outline.js';
import type { Patch } from '../spline/patch.js';
import { NearestFace, type AllPlaced, type InspectedFace, type Placed } from './nearest-face.js';
import type { Verdict } from './verdict.js';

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
  /** No point is beyond the tolerance, and at least half of them lie over the surface. */
  readonly pass?: boolean;
  /** `undecided` if no point is beyond the tolerance, but most of them miss the surface. */
  readonly verdict?: Verdict;
}

const BINS_PER_E = 100;
/** The histogram spans the distances from e to the minus this, up to e to the plus this. */
const SPAN = 50;

/** Holds points against a surface or the faces of a part, as they come and in bounded memory. */
export class Inspection {
  private readonly faces: NearestFace;
  private readonly histogram = new Float64Array(2 * SPAN * BINS_PER_E + 1);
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
    const placed = this.faces.find(point);
    this.count(Float64Array.of(placed?.distance ?? NaN));
    return placed;
  }

  addAll(points: Float64Array): (number | undefined)[] {
    return Array.from(this.placeAll(points).distances, (distance) => (Number.isNaN(distance) ? undefined : distance));
  }

  /** The quickest way to add a cloud. */
  placeAll(points: Float64Array): AllPlaced {
    const placed = this.faces.findAll(points);
    this.count(placed.distances);
    return placed;
  }

  /** Undefined if no point lay over the surface. */
  report(): InspectionReport | undefined {
    const { tolerance } = this;
    const { points, outside, sum, squares, min, max, beyond } = this.tally;
    const count = points - outside;
    if (count === 0) return undefined;
    let passed = 0;
    const bin = this.histogram.findIndex((held) => (passed += held) >= 0.95 * count);
    const maxAbs = Math.max(-min, max);
    const figures = {
      points,
      outside,
      mean: sum / count,
      min,
      max,
      rms: Math.sqrt(squares / count),
      maxAbs,
      p95: Math.min(maxAbs, bin > 0 ? Math.exp(bin / BINS_PER_E - SPAN) : 0),
    };
    if (tolerance === undefined) return figures;
    const verdict = beyond > 0 ? 'fail' : outside > count ? 'undecided' : 'pass';
    return { ...figures, tolerance, beyond, pass: verdict === 'pass', verdict };
  }

  private count(distances: Float64Array): void {
    const { tally, histogram, tolerance = Infinity } = this;
    tally.points += distances.length;
    for (let k = 0; k < distances.length; k++) {
      const signed = distances[k];
      if (Number.isNaN(signed)) {
        tally.outside++;
        continue;
      }
      histogram[Math.ceil(BINS_PER_E * (SPAN + clamp(Math.log(Math.abs(signed)), -SPAN, SPAN)))]++;
      tally.sum += signed;
      tally.squares += signed * signed;
      if (signed < tally.min) tally.min = signed;
      if (signed > tally.max) tally.max = signed;
      if (Math.abs(signed) > tolerance) tally.beyond++;
    }
  }
}
