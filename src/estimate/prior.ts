import type { Band } from '../linalg/band.js';
import { Cholesky } from '../linalg/cholesky.js';
import type { Basis } from '../spline/basis.js';
import type { Net } from './net.js';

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

/** The smoothness prior for one net on one rectangle. It costs nothing to shift or tilt the surface. */
export class SmoothnessPrior {
  private readonly bending: Band;
  private readonly twisting: Band;
  private readonly logDeterminants = new Map<number, number>();

  constructor(
    readonly net: Net,
    width: number,
    height: number,
  ) {
    const stretch = Math.sqrt(width / height);
    this.bending = energy(net, stretch, [1, 2, 1]);
    this.twisting = energy(net, stretch, [1, 3, 3, 1]);
  }

  /** @param cornerSigma How far three corners may be from the base surface. Infinity leaves that to the data. */
  information({ roughness, stiffLength }: Smoothness, cornerSigma: number): Band {
    const { net } = this;
    const matrix = net
      .emptyMatrix()
      .addScaled(this.bending, roughness ** -2)
      .addScaled(this.twisting, (stiffLength / roughness) ** 2);
    for (const corner of [0, net.index(net.u.count - 1, 0), net.index(0, net.v.count - 1)]) {
      matrix.data[matrix.offset(corner, corner)] += cornerSigma ** -2;
    }
    return matrix;
  }

  /** Of `information` with a cornerSigma of 1. Any other adds a constant, the same for every net and smoothness. */
  logDeterminant({ roughness, stiffLength }: Smoothness): number {
    let atUnitRoughness = this.logDeterminants.get(stiffLength);
    if (atUnitRoughness === undefined) {
      atUnitRoughness = new Cholesky(this.information({ roughness: 1, stiffLength }, 1)).logDeterminant;
      this.logDeterminants.set(stiffLength, atUnitRoughness);
    }
    return atUnitRoughness - 2 * (this.net.size - 3) * Math.log(roughness);
  }
}

/** The matrix of ∫ Σₖ binomials[k] (∂ᵤᵏ ∂ᵥᵐ⁻ᵏ f)², where m is the order of the binomials. */
function energy(net: Net, stretch: number, binomials: readonly number[]): Band {
  const order = binomials.length - 1;
  const gramsU = binomials.map((_, k) => grams(net.u, stretch, k));
  const gramsV = binomials.map((_, k) => grams(net.v, 1 / stretch, order - k));
  const matrix = net.emptyMatrix();
  const block = new Float64Array(256);
  for (let i = 0; i < net.u.spans; i++) {
    for (let j = 0; j < net.v.spans; j++) {
      block.fill(0);
      for (let k = 0; k <= order; k++) {
        for (let at = 0; at < 256; at++) {
          block[at] += binomials[k] * gramsU[k][16 * i + (at >> 4)] * gramsV[k][16 * j + (at & 15)];
        }
      }
      net.addBlock(matrix, i, j, block);
    }
  }
  return matrix;
}

/** For each span, the 4 x 4 integrals of products of its B-splines' derivatives, on a side of the given length. */
function grams(basis: Basis, length: number, derivative: number): Float64Array {
  const falling = (p: number): number => [1, p, p * (p - 1), p * (p - 1) * (p - 2)][derivative];
  const result = new Float64Array(16 * basis.spans);
  for (let span = 0; span < basis.spans; span++) {
    const width = (length * basis.width(span)) / (basis.end - basis.start);
    const coefficients = basis.polynomials.subarray(16 * span);
    for (let a = 0; a < 16; a++) {
      for (let b = 0; b < 16; b++) {
        const power = (a & 3) + (b & 3) - 2 * derivative;
        if (power < 0 || power % 2 === 1) continue;
        const integral = (falling(a & 3) * falling(b & 3)) / (2 ** power * (power + 1));
        result[16 * span + 4 * (a >> 2) + (b >> 2)] +=
          coefficients[a] * coefficients[b] * integral * width ** (1 - 2 * derivative);
      }
    }
  }
  return result;
}
