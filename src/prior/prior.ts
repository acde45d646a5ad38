import type { Band } from '../linalg/banded/band.js';
import { Cholesky } from '../linalg/banded/cholesky.js';
import { Energy } from './energy.js';
import type { Field } from '../filter/field.js';
import type { Anisotropy } from './anisotropy.js';
import type { Net } from '../filter/net.js';

/**
 * How smooth a part is believed to be. With f the offset from the base surface, and the patch scaled to unit area,
 * the prior's energy is ∫ |D²f|² + stiffLength² |D³f|², divided by roughness². Neither number depends on the net.
 */
export interface Smoothness {
  /** In the part's units. Larger lets the surface bend more. */
  readonly roughness: number;
  /** The share of the patch over which curvature tends to stay the same. Zero gives a thin plate. */
  readonly stiffLength: number;
}

interface Form {
  readonly energy: Energy;
  matrix?: Band;
  logDeterminant?: number;
}

/** The smoothness prior for one net on one rectangle. It costs nothing to shift or tilt the surface. */
export class SmoothnessPrior {
  readonly aspect: number;
  private readonly forms = new Map<number, Form>();

  /**
   * @param localRoughness A factor on the variance at each place. Without it, the part is as rough everywhere.
   * @param anisotropy Without it, the part is as rough in every direction.
   */
  constructor(
    readonly net: Net,
    width: number,
    height: number,
    private readonly localRoughness?: Field,
    private readonly anisotropy?: Anisotropy,
  ) {
    this.aspect = width / height;
  }

  /** A shape's energy in each cell, at a roughness of 1 and with no local roughness. */
  cellEnergies(state: Float64Array, stiffLength: number): Float64Array {
    return this.form(stiffLength).energy.inCells(state);
  }

  /** A shape's whole energy, at a roughness of 1. */
  energyOf(state: Float64Array, stiffLength: number): number {
    const { u, v } = this.net;
    return this.cellEnergies(state, stiffLength).reduce(
      (sum, energy, cell) =>
        sum + energy * this.weightAt(u.middle(Math.floor(cell / v.spans)), v.middle(cell % v.spans)),
      0,
    );
  }

  /** @param cornerSigma How far three corners may be from the base surface. Infinity leaves that to the data. */
  information({ roughness, stiffLength }: Smoothness, cornerSigma: number): Band {
    const { net } = this;
    const form = this.form(stiffLength);
    form.matrix ??= form.energy.matrix((u, v) => this.weightAt(u, v));
    const matrix = net.emptyMatrix().addScaled(form.matrix, roughness ** -2);
    for (const corner of [0, net.index(net.u.count - 1, 0), net.index(0, net.v.count - 1)]) {
      matrix.data[matrix.offset(corner, corner)] += cornerSigma ** -2;
    }
    return matrix;
  }

  /** Of `information` with a cornerSigma of 1. Any other adds a constant, the same for every net and smoothness. */
  logDeterminant({ roughness, stiffLength }: Smoothness): number {
    const form = this.form(stiffLength);
    form.logDeterminant ??= new Cholesky(this.information({ roughness: 1, stiffLength }, 1)).logDeterminant;
    return form.logDeterminant - 2 * (this.net.size - 3) * Math.log(roughness);
  }

  private weightAt(u: number, v: number): number {
    return 1 / (this.localRoughness?.at(u, v) ?? 1);
  }

  private form(stiffLength: number): Form {
    let form = this.forms.get(stiffLength);
    if (!form) {
      const energy = new Energy(this.net, this.aspect, stiffLength, this.anisotropy);
      this.forms.set(stiffLength, (form = { energy }));
    }
    return form;
  }
}
