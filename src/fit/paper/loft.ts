import { DEGREE } from '../../spline/basis.js';
import { basisRow, lofted, transposed } from '../../spline/design.js';
import { MAX_DEGREE } from '../../spline/knot-vector.js';
import { Patch } from '../../spline/patch.js';
import { Surface } from '../../spline/surface.js';
import type { Grid } from './grid.js';
import type { Solved } from '../search/series.js';

/** A surface from one shape for each direction. Its weights are the products of theirs. */
export class Loft {
  private readonly nets: Float64Array[][];

  constructor(
    private readonly grid: Grid,
    readonly u: Solved,
    readonly v: Solved,
  ) {
    this.nets = grid.layers.map((rows) => lofted(u.design, v.design, rows));
  }

  get size(): number {
    return this.u.basis.count * this.v.basis.count;
  }

  /** Laid out as the grid's layers are. */
  get residuals(): Float64Array[][] {
    const { u, v, grid } = this;
    return this.nets.map((net, axis) =>
      transposed(transposed(net).map((column) => u.design.times(column))).map((row, i) =>
        v.design.residual(grid.layers[axis][i], row),
      ),
    );
  }

  get patch(): Patch {
    const { u, v, nets, grid } = this;
    const at = (k: number): [i: number, j: number] => [Math.floor(k / v.basis.count), k % v.basis.count];
    const controls = new Float64Array(3 * this.size).map((_, n) => {
      const [i, j] = at(Math.floor(n / 3));
      return nets[n % 3][i][j] + grid.means[n % 3];
    });
    const weights =
      (u.weights ?? v.weights) &&
      new Float64Array(this.size).map((_, k) => (u.weights?.[at(k)[0]] ?? 1) * (v.weights?.[at(k)[1]] ?? 1));
    const patch = new Patch(u.basis, v.basis, controls, weights);
    return weights || u.degree !== DEGREE || v.degree !== DEGREE
      ? patch
      : Surface.from(patch.knotsU, patch.knotsV, patch.controlPoints);
  }

  /** The variance of the surface at (s, t), for points of variance 1. */
  leverage(s: number, t: number): number {
    const row = new Float64Array(MAX_DEGREE + 1);
    const [a, b] = [this.u, this.v].map(({ basis, design, weights }, side) =>
      design.leverage(basisRow(basis, [s, t][side], row, weights), row),
    );
    return a * b;
  }
}
