import type { Surface } from '../spline/surface.js';
import type { Estimate } from './kalman-filter.js';

/** A normal error lies within this many standard deviations 95 times in 100. */
export const SIGMAS_95 = 1.96;

/** The filter's estimate with its variance multiplied by `factor`, plus the square of a misfit that it cannot see. */
export class WidenedEstimate implements Estimate {
  constructor(
    private readonly inner: Estimate,
    private readonly factor: number,
    private readonly misfit: number,
  ) {}

  get surface(): Surface {
    return this.inner.surface;
  }

  variance(u: number, v: number): number {
    return this.factor * this.inner.variance(u, v) + this.misfit ** 2;
  }

  varianceLattice(us: Float64Array, vs: Float64Array): Float64Array {
    const variances = this.inner.varianceLattice(us, vs);
    for (let k = 0; k < variances.length; k++) variances[k] = this.factor * variances[k] + this.misfit ** 2;
    return variances;
  }
}

/** x, y, z and sigma on an even lattice of the parameters: twice as fine as the net, and at least 101 a side. */
export function sampleEstimate(estimate: Estimate): Float64Array {
  const { surface } = estimate;
  const [us, vs] = [surface.u, surface.v].map(({ spans, start, end }) => {
    const steps = Math.max(100, 2 * spans);
    return Float64Array.from({ length: steps + 1 }, (_, i) => start + ((end - start) * i) / steps);
  });
  const variances = estimate.varianceLattice(us, vs);
  const samples = new Float64Array(4 * variances.length);
  variances.forEach((variance, k) => {
    samples.set(surface.point(us[Math.floor(k / vs.length)], vs[k % vs.length]), 4 * k);
    samples[4 * k + 3] = Math.sqrt(variance);
  });
  return samples;
}
