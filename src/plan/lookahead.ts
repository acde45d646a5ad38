import { searchLattice } from '../filter/variance-peak.js';
import { addScaled } from '../linalg/vector.js';
import type { Situation, Target } from './planner.js';

/** This many of the variance's peaks are weighed against each other for one target. */
const CONTENDERS = 8;
/** A peak on the edge of the scope is also tried these many lattice steps further in. */
const INSETS: readonly number[] = [1, 2, 4];
/** Only half of a peak on an edge lies on the surface, so it ranks lower by this factor. In a corner, twice over. */
const EDGE_DISCOUNT = 1.4;

/**
 * Plays touches through before they are made. A touch's effect on the variance does not depend on what it will read,
 * so each target can be chosen as if those before it had been measured.
 */
export class Lookahead {
  private readonly noise: number;
  private readonly inflations: Float64Array;
  private readonly us: Float64Array;
  private readonly vs: Float64Array;
  private readonly variances: Float64Array;
  /** The area that each node stands for, or 0 if it is out of scope. */
  private readonly areas: Float64Array;
  private readonly open: Uint8Array;
  private readonly covariancesWith: (places: readonly Target[]) => Float64Array[];
  /** For each touch played so far, a vector whose outer product it takes off the lattice's covariance. */
  private readonly played: Float64Array[] = [];
  private readonly columns = new Map<number, { values: Float64Array; seen: number }>();

  constructor({
    estimate,
    inScope,
    reachable,
    varianceInflation,
    noise,
  }: Pick<Situation, 'estimate' | 'inScope' | 'reachable' | 'varianceInflation' | 'noise'>) {
    this.noise = noise;
    const { us, vs } = searchLattice(estimate);
    [this.us, this.vs] = [us, vs];
    this.variances = estimate.varianceLattice(us, vs);
    this.covariancesWith = estimate.covarianceLattice(us, vs);
    const pitch = (places: Float64Array, k: number): number =>
      places[Math.min(k + 1, places.length - 1)] - places[Math.max(k - 1, 0)];
    this.areas = new Float64Array(this.variances.length);
    this.inflations = new Float64Array(this.variances.length);
    this.open = new Uint8Array(this.variances.length);
    for (let i = 0, node = 0; i < us.length; i++) {
      for (let j = 0; j < vs.length; j++, node++) {
        this.areas[node] = inScope(us[i], vs[j]) ? pitch(us, i) * pitch(vs, j) : 0;
        this.inflations[node] = varianceInflation(us[i], vs[j]);
        this.open[node] = Number(this.areas[node] > 0 && reachable(us[i], vs[j]));
      }
    }
  }

  /** The largest inflated variance that is left where a target may still go. */
  get peak(): number {
    const { variances, inflations, open } = this;
    return variances.reduce((most, variance, node) => Math.max(most, open[node] * inflations[node] * variance), 0);
  }

  /**
   * The target that takes most off the sum of variance to the power `emphasis`, over the surface. With 1 that is the
   * mean square error, and a higher power cares more for the worst places.
   */
  pick(emphasis: number): Target | undefined {
    const { variances, areas, inflations, noise } = this;
    const weights = areas.map(
      (area, node) => area * inflations[node] * (inflations[node] * variances[node]) ** (emphasis - 1),
    );
    let [best, most] = [-1, -1];
    const candidates = this.candidates();
    for (const [n, column] of this.columnsOf(candidates).entries()) {
      const node = candidates[n];
      let gain = 0;
      for (let k = 0; k < column.length; k++) gain += weights[k] * column[k] * column[k];
      gain /= variances[node] + noise ** 2;
      if (gain > most) [best, most] = [node, gain];
    }
    if (best < 0) return undefined;
    const scale = 1 / Math.sqrt(variances[best] + noise ** 2);
    const effect = this.columnsOf([best])[0].map((covariance) => covariance * scale);
    for (let k = 0; k < effect.length; k++) variances[k] = Math.max(0, variances[k] - effect[k] * effect[k]);
    this.played.push(effect);
    this.open[best] = 0;
    return this.placeOf(best);
  }

  private placeOf(node: number): Target {
    return { u: this.us[Math.floor(node / this.vs.length)], v: this.vs[node % this.vs.length] };
  }

  private candidates(): number[] {
    const { variances, open } = this;
    const [columns, rows] = [this.us.length, this.vs.length];
    const isOpen = (i: number, j: number): boolean =>
      i >= 0 && i < columns && j >= 0 && j < rows && open[i * rows + j] > 0;
    const peaks: { i: number; j: number; rank: number; inwards: [number, number] }[] = [];
    for (let i = 0, node = 0; i < columns; i++) {
      for (let j = 0; j < rows; j++, node++) {
        let isPeak = open[node] > 0;
        for (let k = 0; k < 9 && isPeak; k++) {
          const [a, b] = [i + Math.floor(k / 3) - 1, j + (k % 3) - 1];
          isPeak = !isOpen(a, b) || variances[a * rows + b] <= variances[node];
        }
        if (!isPeak) continue;
        const inwards: [number, number] = [
          Number(isOpen(i + 1, j)) - Number(isOpen(i - 1, j)),
          Number(isOpen(i, j + 1)) - Number(isOpen(i, j - 1)),
        ];
        peaks.push({
          i,
          j,
          inwards,
          rank:
            (this.inflations[node] * variances[node]) / EDGE_DISCOUNT ** (Math.abs(inwards[0]) + Math.abs(inwards[1])),
        });
      }
    }
    return peaks
      .sort((a, b) => b.rank - a.rank)
      .slice(0, CONTENDERS)
      .flatMap(({ i, j, inwards: [a, b] }) =>
        [0, ...(a || b ? INSETS : [])]
          .filter((k) => isOpen(i + k * a, j + k * b))
          .map((k) => (i + k * a) * rows + j + k * b),
      );
  }

  /** The covariance of every node with each of these, after the touches played so far. */
  private columnsOf(nodes: readonly number[]): Float64Array[] {
    const { columns, played } = this;
    const missing = [...new Set(nodes)].filter((node) => !columns.has(node));
    this.covariancesWith(missing.map((node) => this.placeOf(node))).forEach((values, k) => {
      columns.set(missing[k], { values, seen: 0 });
    });
    return nodes.flatMap((node) => {
      const column = columns.get(node);
      if (!column) return [];
      for (; column.seen < played.length; column.seen++)
        addScaled(column.values, played[column.seen], -played[column.seen][node]);
      return [column.values];
    });
  }
}
