import { addScaled, innerProduct } from '../../linalg/vector.js';
import type { Motions } from '../motions.js';
import { Covariance, type Form } from './form.js';
import type { Site } from './site.js';

/** A touch's deviation, and its noise. */
export interface Observation {
  readonly site: Site;
  readonly deviation: number;
  readonly sigma: number;
}

export interface Belief {
  readonly mean: number;
  readonly sigma: number;
}

/**
 * The deviation over a nominal, as a Kalman filter in square-root form whose state is the deviation at each sample. The
 * six terms of the pose are part of its prior. A touch costs one pass over the samples for each touch before it.
 */
export class DeviationField {
  readonly observations: Observation[] = [];
  readonly means: Float64Array;
  readonly variances: Float64Array;
  /** The rows of the inverse of the touches' covariance, up to its diagonal. */
  private readonly precision: Float64Array[] = [];
  /** That inverse times the deviations. */
  private readonly pulls: number[] = [];
  /** The rows of the inverse of its Cholesky factor. */
  private readonly whitener: Float64Array[] = [];
  /** For each touch, the covariance of its innovation with each sample, for an innovation of one sigma. */
  private readonly gains: Float64Array[] = [];
  private readonly covariance: Covariance;
  private readonly samples: Float64Array;
  private readonly touched: Float64Array[] = [];

  constructor(
    readonly form: Form,
    motions: Motions,
    samples: readonly Site[],
  ) {
    this.covariance = new Covariance(form, motions);
    const packed = (this.samples = this.covariance.pack(samples));
    this.means = new Float64Array(samples.length);
    this.variances = this.means.map((_, k) => this.covariance.between(packed, k, packed, k));
  }

  add(observation: Observation): void {
    const { means, variances, pulls, precision, whitener } = this;
    const packed = this.covariance.pack([observation.site]);
    const { mean, variance, whitened } = this.predict(packed);
    const spread = Math.sqrt(variance + this.noiseOf(observation));
    const innovation = (observation.deviation - mean) / spread;
    const gain = this.withSamples(packed, whitened);
    for (let k = 0; k < gain.length; k++) {
      gain[k] /= spread;
      means[k] += gain[k] * innovation;
      variances[k] = Math.max(0, variances[k] - gain[k] * gain[k]);
    }
    const row = new Float64Array(whitened.length + 1).fill(1 / spread, -1);
    whitener.forEach((earlier, i) => {
      const weight = whitened[i] / spread;
      for (let j = 0; j <= i; j++) row[j] -= weight * earlier[j];
    });
    precision.push(new Float64Array(row.length));
    pulls.push(0);
    precision.forEach((entries, i) => {
      addScaled(entries, row, row[i]);
      pulls[i] += row[i] * innovation;
    });
    whitener.push(row);
    this.gains.push(gain);
    this.touched.push(packed);
    this.observations.push(observation);
  }

  meanAt(site: Site): number {
    const packed = this.covariance.pack([site]);
    return this.touched.reduce(
      (sum, other, k) => sum + this.pulls[k] * this.covariance.between(packed, 0, other, 0),
      0,
    );
  }

  at(site: Site): Belief {
    const { mean, variance } = this.predict(this.covariance.pack([site]));
    return { mean, sigma: Math.sqrt(variance) };
  }

  /** Of the deviation at a site with that at each sample. */
  covariancesOf(site: Site): Float64Array {
    const packed = this.covariance.pack([site]);
    return this.withSamples(packed, this.predict(packed).whitened);
  }

  /** The variance of a touch about the deviation that the field can follow. */
  noiseOf({ sigma }: Pick<Observation, 'sigma'>): number {
    return sigma ** 2 + this.form.nugget ** 2;
  }

  /** The deviation at a touch's own site, with its noise taken out as far as that can be. */
  smoothed(k: number): number {
    const observation = this.observations[k];
    return observation.deviation - this.noiseOf(observation) * this.pulls[k];
  }

  /** A touch against what all the others say of it. */
  leftOut(k: number): { readonly error: number; readonly sigma: number } {
    const precision = this.precision[k][k];
    return { error: this.pulls[k] / precision, sigma: 1 / Math.sqrt(precision) };
  }

  /** What the touches say of an unknown that adds these weights to them: its precision, and that times its estimate. */
  evidenceFor(touches: readonly number[], weights: readonly number[]): { precision: number; pull: number } {
    let [precision, pull] = [0, 0];
    for (let a = 0; a < touches.length; a++) {
      const i = touches[a];
      pull += weights[a] * this.pulls[i];
      for (let b = 0; b < touches.length; b++) {
        const j = touches[b];
        precision += weights[a] * weights[b] * (i > j ? this.precision[i][j] : this.precision[j][i]);
      }
    }
    return { precision, pull };
  }

  /** Values at the touches, made independent and of one sigma each. */
  whiten(values: Float64Array): Float64Array {
    return values.map((_, k) => innerProduct(this.whitener[k], values));
  }

  private predict(packed: Float64Array): { mean: number; variance: number; whitened: Float64Array } {
    const { covariance, touched, pulls } = this;
    const prior = new Float64Array(touched.length);
    let mean = 0;
    for (let k = 0; k < prior.length; k++) {
      prior[k] = covariance.between(packed, 0, touched[k], 0);
      mean += pulls[k] * prior[k];
    }
    const whitened = this.whiten(prior);
    const variance = Math.max(0, covariance.between(packed, 0, packed, 0) - innerProduct(whitened, whitened));
    return { mean, variance, whitened };
  }

  private withSamples(packed: Float64Array, whitened: Float64Array): Float64Array {
    const { covariance, samples, gains } = this;
    const sum = new Float64Array(this.means.length);
    for (let k = 0; k < sum.length; k++) sum[k] = covariance.between(packed, 0, samples, k);
    let i = 0;
    // Four gains a pass, since the pass is bound by memory.
    for (; i + 3 < gains.length; i += 4) {
      const [a, b, c, d] = gains.slice(i, i + 4);
      const [p, q, r, s] = whitened.subarray(i, i + 4);
      for (let k = 0; k < sum.length; k++) sum[k] -= p * a[k] + q * b[k] + r * c[k] + s * d[k];
    }
    for (; i < gains.length; i++) addScaled(sum, gains[i], -whitened[i]);
    return sum;
  }
}
