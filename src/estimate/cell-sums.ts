import type { Basis } from '../spline/basis.js';
import type { Net } from './net.js';
import { NormalEquations } from './normal-equations.js';

/** For each cell: 7 x 7 sums of w sᵖ tᵠ, then 4 x 4 sums of w sᵖ tᵠ offset for each of x, y and z. */
const SUMS = 49 + 48;

/**
 * Gathers points for the filter's batch mode as power moments in each cell's local coordinates (s, t).
 * A point costs 97 multiply-adds in one small block of memory, and the memory does not grow with the points.
 */
export class CellSums {
  private readonly sums: Float64Array;
  private heightSquares = 0;
  private count = 0;

  constructor(readonly net: Net) {
    this.sums = new Float64Array(SUMS * net.cells);
  }

  /** Adds a point at (u, v) that lies (dx, dy, dz) from the base surface. */
  add(u: number, v: number, dx: number, dy: number, dz: number, weight: number): void {
    const { sums, net } = this;
    const spanU = net.u.span(u);
    const spanV = net.v.span(v);
    const s = net.u.local(spanU, u);
    const t = net.v.local(spanV, v);
    const t2 = t * t;
    const t3 = t2 * t;
    const t4 = t2 * t2;
    const t5 = t4 * t;
    const t6 = t3 * t3;
    const cell = SUMS * (spanU * net.v.spans + spanV);
    for (let at = cell, w = weight; at < cell + 49; at += 7, w *= s) {
      sums[at] += w;
      sums[at + 1] += w * t;
      sums[at + 2] += w * t2;
      sums[at + 3] += w * t3;
      sums[at + 4] += w * t4;
      sums[at + 5] += w * t5;
      sums[at + 6] += w * t6;
    }
    for (let axis = 0; axis < 3; axis++) {
      const offset = axis === 0 ? dx : axis === 1 ? dy : dz;
      if (offset === 0) continue;
      const start = cell + 49 + 16 * axis;
      for (let at = start, w = weight * offset; at < start + 16; at += 4, w *= s) {
        sums[at] += w;
        sums[at + 1] += w * t;
        sums[at + 2] += w * t2;
        sums[at + 3] += w * t3;
      }
    }
    this.heightSquares += weight * dz * dz;
    this.count++;
  }

  /** Turns the moments into sums over the B-splines. */
  normalEquations(): NormalEquations {
    const { net, sums } = this;
    const equations = new NormalEquations(net);
    equations.heightSquares = this.heightSquares;
    equations.count = this.count;
    const productsU = pairProducts(net.u);
    const productsV = pairProducts(net.v);
    const block = new Float64Array(256);
    for (let i = 0; i < net.u.spans; i++) {
      for (let j = 0; j < net.v.spans; j++) {
        const cell = SUMS * (i * net.v.spans + j);
        if (sums[cell] === 0) continue;
        sandwich(productsU, 112 * i, sums, cell, productsV, 112 * j, 16, 7, block);
        net.addBlock(equations.matrix, i, j, block);
        const corner = net.index(net.u.first[i], net.v.first[j]);
        equations.vectors.forEach((vector, axis) => {
          sandwich(net.u.polynomials, 16 * i, sums, cell + 49 + 16 * axis, net.v.polynomials, 16 * j, 4, 4, block);
          for (let k = 0; k < 16; k++) vector[corner + net.index(k >> 2, k & 3)] += block[k];
        });
      }
    }
    return equations;
  }
}

/** For each span, the 7 coefficients of each of the 16 products of two of its B-splines. */
function pairProducts({ spans, polynomials }: Basis): Float64Array {
  const products = new Float64Array(112 * spans);
  for (let span = 0; span < spans; span++) {
    for (let a = 0; a < 16; a++) {
      for (let b = 0; b < 16; b++) {
        const pair = 4 * (a >> 2) + (b >> 2);
        products[112 * span + 7 * pair + (a & 3) + (b & 3)] += polynomials[16 * span + a] * polynomials[16 * span + b];
      }
    }
  }
  return products;
}

const halfway = new Float64Array(7);

/** target = L M Rᵀ, where L and R are `rows` x `terms` and M is `terms` x `terms`, each at an offset in its array. */
function sandwich(
  left: Float64Array,
  leftAt: number,
  middle: Float64Array,
  middleAt: number,
  right: Float64Array,
  rightAt: number,
  rows: number,
  terms: number,
  target: Float64Array,
): void {
  for (let a = 0; a < rows; a++) {
    for (let q = 0; q < terms; q++) {
      let sum = 0;
      for (let p = 0; p < terms; p++) sum += left[leftAt + terms * a + p] * middle[middleAt + terms * p + q];
      halfway[q] = sum;
    }
    for (let b = 0; b < rows; b++) {
      let sum = 0;
      for (let q = 0; q < terms; q++) sum += halfway[q] * right[rightAt + terms * b + q];
      target[rows * a + b] = sum;
    }
  }
}
