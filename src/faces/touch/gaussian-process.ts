import type { QuadricKind } from '../../linalg/quadric.js';
import { dotOf } from '../../linalg/vector.js';
import type { Point } from '../plane-geometry.js';

/** A plane with a smooth departure from it. Lengths are in the survey's units. */
export interface Kernel {
  /** The standard deviation of the plane's slope. */
  readonly slope: number;
  /** Of the departure, and the distance over which it changes. */
  readonly amplitude: number;
  readonly length: number;
  /** Matérn 5/2, which allows local features. Otherwise the departure is squared-exponential. */
  readonly rough?: boolean;
}

/** A shape that the heights are expected to have, and how each of its unit normal unknowns would change them. */
export interface Shape {
  readonly kind: QuadricKind;
  heightAt(place: Point): number;
  rowAt(place: Point): readonly number[];
  /** The factor by which its slope enlarges the noise of a height. */
  secantAt(place: Point): number;
}

export interface Normal {
  readonly mean: number;
  readonly variance: number;
}

/** The standard deviation of the plane's height about the first point's. */
const OFFSET = 20;

/** A dense Gaussian process over a few heights. It only tells faces apart: their surfaces come from the filter. */
export class GaussianProcess {
  readonly logLikelihood: number;
  /** The lower Cholesky factor of the covariance, row by row. */
  private readonly factor: Float64Array;
  private readonly weights: Float64Array;
  /** The mean's plane: its height at the origin, and its slopes. */
  private readonly plane: readonly number[];
  private readonly scratch: Float64Array;
  private readonly rows: readonly (readonly number[] | undefined)[];

  /** @param places x and y of each point, from a place among them. */
  constructor(
    readonly kernel: Kernel,
    private readonly places: readonly Point[],
    heights: readonly number[],
    private readonly noise: number,
    readonly shape?: Shape,
  ) {
    const rows = (this.rows = places.map((place) => shape?.rowAt(place)));
    const n = places.length;
    const factor = (this.factor = new Float64Array(n * n));
    let logDeterminant = 0;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) {
        const sum = this.covariance(places[i], places[j], rows[i], rows[j]) - dotOf(factor, i * n, factor, j * n, j);
        factor[i * n + j] = i === j ? Math.sqrt(Math.max(sum, 0) + this.noiseAt(places[i])) : sum / factor[j * n + j];
      }
      logDeterminant += Math.log(factor[i * n + i]);
    }
    this.scratch = new Float64Array(n);
    const weights = (this.weights = this.forward(
      Float64Array.from(heights, (z, k) => z - (shape?.heightAt(places[k]) ?? 0)),
    ));
    this.logLikelihood =
      -weights.reduce((sum, w) => sum + w * w, 0) / 2 - logDeterminant - (n * Math.log(2 * Math.PI)) / 2;
    for (let i = n - 1; i >= 0; i--) {
      weights[i] /= factor[i * n + i];
      for (let k = 0; k < i; k++) weights[k] -= factor[i * n + k] * weights[i];
    }
    const moment = (of: (place: Point) => number): number =>
      places.reduce((sum, at, k) => sum + weights[k] * of(at), 0);
    this.plane = [OFFSET ** 2 * moment(() => 1), ...[0, 1].map((axis) => kernel.slope ** 2 * moment((at) => at[axis]))];
  }

  meanAt(place: Point): number {
    const { places, weights, rows, shape, plane } = this;
    if (this.kernel.amplitude === 0 && !shape) return plane[0] + plane[1] * place[0] + plane[2] * place[1];
    const row = shape?.rowAt(place);
    let mean = shape?.heightAt(place) ?? 0;
    for (let k = 0; k < places.length; k++) mean += weights[k] * this.covariance(place, places[k], row, rows[k]);
    return mean;
  }

  /** Of a new touch, with its noise. */
  predict(place: Point): Normal {
    const { scratch, places, weights, rows, shape } = this;
    const row = shape?.rowAt(place);
    let mean = shape?.heightAt(place) ?? 0;
    for (let k = 0; k < places.length; k++)
      mean += weights[k] * (scratch[k] = this.covariance(place, places[k], row, rows[k]));
    const explained = this.forward(scratch).reduce((sum, value) => sum + value * value, 0);
    return { mean, variance: Math.max(0, this.covariance(place, place, row, row) - explained) + this.noiseAt(place) };
  }

  /** How the others predict its own k-th point. The mean is given less that point's height. */
  leaveOut(k: number): Normal {
    const { scratch } = this;
    scratch.fill(0)[k] = 1;
    const precision = this.forward(scratch, k).reduce((sum, value) => sum + value * value, 0);
    return { mean: -this.weights[k] / precision, variance: 1 / precision };
  }

  /** Overwrites x with L⁻¹x. It is zero before `first`. */
  private forward(x: Float64Array, first = 0): Float64Array {
    const { factor } = this;
    for (let i = first, n = x.length; i < n; i++) {
      x[i] = (x[i] - dotOf(factor, i * n + first, x, first, i - first)) / factor[i * n + i];
    }
    return x;
  }

  private noiseAt(place: Point): number {
    return (this.noise * (this.shape?.secantAt(place) ?? 1)) ** 2;
  }

  private covariance(a: Point, b: Point, rowOfA?: readonly number[], rowOfB?: readonly number[]): number {
    const { slope, amplitude, length, rough } = this.kernel;
    let plane = OFFSET * OFFSET + slope * slope * (a[0] * b[0] + a[1] * b[1]);
    if (rowOfA && rowOfB) for (let k = 0; k < rowOfA.length; k++) plane += rowOfA[k] * rowOfB[k];
    if (amplitude === 0) return plane;
    const dx = a[0] - b[0];
    const dy = a[1] - b[1];
    const squared = (dx * dx + dy * dy) / (length * length);
    if (!rough) return plane + amplitude * amplitude * Math.exp(-squared / 2);
    const s = Math.sqrt(5 * squared);
    return plane + amplitude * amplitude * (1 + s + (s * s) / 3) * Math.exp(-s);
  }
}
