import type { Patch } from '../spline/patch.js';
import type { Surface } from '../spline/surface.js';
import type { Field } from '../filter/field.js';
import type { Estimate } from '../filter/kalman-filter.js';

/** What turns the filter's variance into an honest one, place by place. */
export interface Widening {
  /** Multiplies the part of the variance that lies above the knee. */
  readonly factor: Field;
  readonly knee?: number;
  /** The square of the normal's z, which turns a variance in height into one along the normal. */
  readonly facing?: Field;
  /** Is added, for errors that the filter cannot see. */
  readonly floor: Field;
}

export const scaled = (variance: number, factor: number, knee: number): number =>
  variance > knee ? knee + factor * (variance - knee) : variance;

export class WidenedEstimate<Shape extends Patch = Surface> implements Estimate<Shape> {
  constructor(
    private readonly inner: Estimate<Shape>,
    private readonly widening: Widening,
  ) {}

  get surface(): Shape {
    return this.inner.surface;
  }

  variance(u: number, v: number): number {
    return this.widened(this.inner.variance(u, v), u, v);
  }

  varianceLattice(us: Float64Array, vs: Float64Array): Float64Array {
    const variances = this.inner.varianceLattice(us, vs);
    for (let i = 0, node = 0; i < us.length; i++) {
      for (let j = 0; j < vs.length; j++, node++) {
        variances[node] = this.widened(variances[node], us[i], vs[j]);
      }
    }
    return variances;
  }

  private widened(variance: number, u: number, v: number): number {
    const { factor, knee = 0, facing, floor } = this.widening;
    return (facing?.at(u, v) ?? 1) * scaled(variance, factor.at(u, v), knee) + floor.at(u, v);
  }
}

/** A surface with its variance kept on a coarse lattice. */
export const fieldEstimate = <Shape extends Patch>(surface: Shape, variances: Field): Estimate<Shape> => ({
  surface,
  variance: (u, v) => variances.at(u, v),
  varianceLattice: (us, vs) =>
    new Float64Array(us.length * vs.length).map((_, k) =>
      variances.at(us[Math.floor(k / vs.length)], vs[k % vs.length]),
    ),
});

/** Even steps in u and in v: twice as fine as the net, and at least 101 a side. */
export const sampleLattice = ({ u, v }: Patch): Float64Array[] =>
  [u, v].map((basis) => {
    const steps = Math.max(100, 2 * basis.spans);
    return Float64Array.from({ length: steps + 1 }, (_, i) => basis.at(i / steps));
  });

/** x, y, z and sigma on that lattice. */
export function sampleEstimate(estimate: Estimate<Patch>): Float64Array {
  const { surface } = estimate;
  const [us, vs] = sampleLattice(surface);
  const variances = estimate.varianceLattice(us, vs);
  const samples = new Float64Array(4 * variances.length);
  variances.forEach((variance, k) => {
    samples.set(surface.point(us[Math.floor(k / vs.length)], vs[k % vs.length]), 4 * k);
    samples[4 * k + 3] = Math.sqrt(variance);
  });
  return samples;
}
