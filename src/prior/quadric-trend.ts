import type { Net } from '../filter/net.js';
import { TREND } from '../filter/tuning.js';
import { Block } from '../linalg/banded/block.js';
import { Quadric } from '../linalg/quadric.js';
import { designOf, lofted } from '../spline/design.js';
import type { Observation, Trend } from './trend.js';

interface Sides {
  readonly width: number;
  readonly height: number;
}

/** The quadric that fits the touches best, with a mode for each of its coefficients, so that their errors count. */
export class QuadricTrend implements Trend {
  private constructor(
    private readonly quadric: Quadric,
    private readonly sides: Sides,
  ) {}

  static through(touches: readonly Observation[], sides: Sides, noise: number): QuadricTrend | undefined {
    const quadric = Quadric.through(
      touches.map(({ u, v, offset }) => [u * sides.width, v * sides.height, offset]),
      noise,
    );
    return quadric && new QuadricTrend(quadric, sides);
  }

  get spans(): [number, number] {
    const spans = Math.min(TREND.mostSpans, TREND.quadricSpans / this.quadric.flatness ** 2.5);
    return [spans, spans];
  }

  meanAt(u: number, v: number): number {
    return this.quadric.heightAt(u * this.sides.width, v * this.sides.height);
  }

  modesOn(net: Net): Block {
    const [us, vs] = [net.u, net.v].map((basis) => basis.grevilles());
    const [alongU, alongV] = [designOf(net.u, us), designOf(net.v, vs)];
    const table = Array.from(us, (u) => Array.from(vs, (v) => this.rowAt(u, v)));
    const modes = table[0][0].map((_, term) => {
      const mode = new Float64Array(net.size);
      const values = table.map((row) => Float64Array.from(row, (entries) => entries[term]));
      lofted(alongU, alongV, values).forEach((row, i) => row.forEach((value, j) => (mode[net.index(i, j)] = value)));
      return mode;
    });
    return Block.of(modes);
  }

  covarianceOf(places: readonly Observation[]): (i: number, j: number) => number {
    const rows = places.map(({ u, v }) => this.rowAt(u, v));
    return (i, j) => rows[i].reduce((sum, entry, k) => sum + entry * rows[j][k], 0);
  }

  private rowAt(u: number, v: number): number[] {
    const row = this.quadric.sensitivitiesAt(u * this.sides.width, v * this.sides.height);
    return row.map((entry) => TREND.quadricSigma * entry);
  }
}
