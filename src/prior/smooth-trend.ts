import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { Net } from '../filter/net.js';
import { TREND } from '../filter/tuning.js';
import { Block } from '../linalg/banded/block.js';
import type { Basis } from '../spline/basis.js';
import { designOf } from '../spline/design.js';
import type { Observation, Trend } from './trend.js';

/** A kernel's eigenfunctions are found from this many places along a side. */
const NODES = Array.from({ length: 36 }, (_, k) => (1 - Math.cos((Math.PI * (k + 0.5)) / 36)) / 2);
/** Eigenvalues below this share of the largest are rounding. */
const ROUNDING = 1e-14;
/** Lengths are whole powers of this, so that their eigenfunctions can be kept. */
const LENGTH_STEP = 1.12;

const correlation = (distance: number, length: number): number => Math.exp(-0.5 * (distance / length) ** 2);

/** The Karhunen-Loève expansion of a squared-exponential process of unit variance on [0, 1], by Nyström's method. */
class Expansion {
  private static readonly known = new Map<number, Expansion>();
  /** The mean square of each function, falling. */
  readonly variances: readonly number[];
  private readonly weights: readonly (readonly number[])[];

  private constructor(readonly length: number) {
    const kernel = new Matrix(NODES.map((a) => NODES.map((b) => correlation(a - b, length))));
    const { realEigenvalues: values, eigenvectorMatrix } = new EigenvalueDecomposition(kernel, {
      assumeSymmetric: true,
    });
    const order = [...values.keys()].filter((k) => values[k] > ROUNDING * NODES.length).reverse();
    this.variances = order.map((k) => values[k] / NODES.length);
    this.weights = order.map((k) => eigenvectorMatrix.getColumn(k).map((entry) => entry / Math.sqrt(values[k])));
  }

  static of(power: number): Expansion {
    const expansion = Expansion.known.get(power) ?? new Expansion(LENGTH_STEP ** power);
    Expansion.known.set(power, expansion);
    return expansion;
  }

  /** The coefficients of each function as a spline. */
  on(basis: Basis): Float64Array[] {
    const ts = basis.grevilles();
    const design = designOf(basis, ts);
    const table = Array.from(ts, (t) => NODES.map((node) => correlation(t - node, this.length)));
    return this.weights.map((weights) =>
      design.solve(Float64Array.from(table, (row) => row.reduce((sum, entry, k) => sum + entry * weights[k], 0))),
    );
  }
}

/** A Gaussian process with a squared-exponential kernel: a shape with derivatives of every order. */
export class SmoothTrend implements Trend {
  private readonly sides: readonly [Expansion, Expansion];
  /** Pairs of eigenfunctions along u and v, enough that the rest is lost in the noise. */
  private readonly pairs: readonly (readonly [number, number])[];

  /**
   * @param powers The correlation lengths along u and v, as powers of 1.12 times the chart's side.
   * @param noise The smallest of any touch.
   */
  constructor(
    readonly amplitude: number,
    readonly powers: readonly [number, number],
    noise: number,
  ) {
    const [a, b] = (this.sides = [Expansion.of(powers[0]), Expansion.of(powers[1])]);
    const all = a.variances
      .flatMap((p, i) => b.variances.map((q, j) => ({ i, j, variance: amplitude ** 2 * p * q })))
      .sort((p, q) => q.variance - p.variance);
    let dropped = 0;
    while (all.length > 1 && (dropped += all[all.length - 1].variance) < (TREND.truncation * noise) ** 2) all.pop();
    this.pairs = all.map(({ i, j }) => [i, j]);
  }

  /** How many modes it has. */
  get rank(): number {
    return this.pairs.length;
  }

  get spans(): [number, number] {
    const [u, v] = this.sides.map(({ length }) => Math.min(TREND.mostSpans, TREND.spansPerLength / length));
    return [u, v];
  }

  meanAt(): number {
    return 0;
  }

  modesOn(net: Net): Block {
    const { pairs, amplitude } = this;
    const [ofU, ofV] = [this.sides[0].on(net.u), this.sides[1].on(net.v)];
    const [alongU, alongV] = [Block.of(pairs.map(([a]) => ofU[a])), Block.of(pairs.map(([, b]) => ofV[b]))];
    const modes = new Block(net.size, pairs.length);
    const { data, stride } = modes;
    for (let i = 0; i < net.u.count; i++) {
      for (let j = 0; j < net.v.count; j++) {
        for (let k = 0, at = stride * net.index(i, j); k < stride; k++)
          data[at + k] = amplitude * alongU.data[i * stride + k] * alongV.data[j * stride + k];
      }
    }
    return modes;
  }

  covarianceOf(places: readonly Observation[]): (i: number, j: number) => number {
    const us = Float64Array.from(places, ({ u }) => u / this.sides[0].length);
    const vs = Float64Array.from(places, ({ v }) => v / this.sides[1].length);
    const variance = this.amplitude ** 2;
    return (i, j) => {
      const [du, dv] = [us[i] - us[j], vs[i] - vs[j]];
      return variance * Math.exp(-0.5 * (du * du + dv * dv));
    };
  }
}
