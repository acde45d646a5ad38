import type { Basis } from '../spline/basis.js';
import type { NormalEquations } from './normal-equations.js';

/** The ten pairs of a span's four B-splines. */
const [FIRST, SECOND] = [Int32Array.of(0, 0, 0, 0, 1, 1, 1, 2, 2, 3), Int32Array.of(0, 1, 2, 3, 1, 2, 3, 2, 3, 3)];

/**
 * Turns the cells' power moments, as `sumCells` leaves them for z, y and x, into sums over the B-splines.
 * A row of cells is first summed along v, so that the work along u is done once a control point and not once a cell.
 */
export function addMoments(equations: NormalEquations, sums: Float64Array, axes: number): NormalEquations {
  const { net } = equations;
  const size = 56 + 16 * axes;
  const [productsU, productsV] = [pairProducts(net.u), pairProducts(net.v)];
  // For control points j and j + d of a row: seven moments in s, at 7 (4j + d).
  const strip = new Float64Array(28 * net.v.count);
  for (let i = 0; i < net.u.spans; i++) {
    strip.fill(0);
    for (let j = 0, cell = size * i * net.v.spans; j < net.v.spans; j++, cell += size) {
      if (sums[cell] === 0) continue;
      sumAlongV(sums, cell, productsV, 70 * j, strip, 28 * net.v.first[j]);
      for (let axis = 0; axis < axes; axis++) addOffsets(equations, 2 - axis, i, j, sums, cell + 56 + 16 * axis);
    }
    sumAlongU(equations, net.u.first[i], productsU, 70 * i, strip);
  }
  return equations;
}

function sumAlongV(
  sums: Float64Array,
  cell: number,
  products: Float64Array,
  from: number,
  strip: Float64Array,
  to: number,
): void {
  for (let pair = 0; pair < 10; pair++, from += 7) {
    const c0 = products[from];
    const c1 = products[from + 1];
    const c2 = products[from + 2];
    const c3 = products[from + 3];
    const c4 = products[from + 4];
    const c5 = products[from + 5];
    const c6 = products[from + 6];
    for (let at = cell, place = to + 21 * FIRST[pair] + 7 * SECOND[pair]; at < cell + 56; at += 8) {
      strip[place++] +=
        c0 * sums[at] +
        c1 * sums[at + 1] +
        c2 * sums[at + 2] +
        c3 * sums[at + 3] +
        (c4 * sums[at + 4] + c5 * sums[at + 5] + c6 * sums[at + 6]);
    }
  }
}

function sumAlongU(
  { net, matrix }: NormalEquations,
  first: number,
  products: Float64Array,
  from: number,
  strip: Float64Array,
): void {
  const { data } = matrix;
  for (let pair = 0; pair < 10; pair++, from += 7) {
    const a = first + FIRST[pair];
    const c = first + SECOND[pair];
    const c0 = products[from];
    const c1 = products[from + 1];
    const c2 = products[from + 2];
    const c3 = products[from + 3];
    const c4 = products[from + 4];
    const c5 = products[from + 5];
    const c6 = products[from + 6];
    for (let d = 0; d < 4; d++) {
      let straight = matrix.offset(net.index(a, 0), net.index(c, d));
      let crossed = a !== c && d > 0 ? matrix.offset(net.index(a, d), net.index(c, 0)) : -1;
      const step = matrix.stride * net.strideV;
      for (let at = 7 * d; at < 28 * (net.v.count - d); at += 28, straight += step) {
        const sum =
          c0 * strip[at] +
          c1 * strip[at + 1] +
          c2 * strip[at + 2] +
          c3 * strip[at + 3] +
          (c4 * strip[at + 4] + c5 * strip[at + 5] + c6 * strip[at + 6]);
        data[straight] += sum;
        if (crossed < 0) continue;
        data[crossed] += sum;
        crossed += step;
      }
    }
  }
}

function addOffsets(
  { net, vectors }: NormalEquations,
  axis: number,
  i: number,
  j: number,
  sums: Float64Array,
  at: number,
): void {
  const vector = vectors[axis];
  const a = net.u.polynomials;
  const b = net.v.polynomials;
  const corner = net.index(net.u.first[i], net.v.first[j]);
  for (let k = 0, p = 16 * i; k < 4; k++, p += 4) {
    const m0 = a[p] * sums[at] + a[p + 1] * sums[at + 4] + a[p + 2] * sums[at + 8] + a[p + 3] * sums[at + 12];
    const m1 = a[p] * sums[at + 1] + a[p + 1] * sums[at + 5] + a[p + 2] * sums[at + 9] + a[p + 3] * sums[at + 13];
    const m2 = a[p] * sums[at + 2] + a[p + 1] * sums[at + 6] + a[p + 2] * sums[at + 10] + a[p + 3] * sums[at + 14];
    const m3 = a[p] * sums[at + 3] + a[p + 1] * sums[at + 7] + a[p + 2] * sums[at + 11] + a[p + 3] * sums[at + 15];
    for (let l = 0, q = 16 * j; l < 4; l++, q += 4) {
      vector[corner + net.index(k, l)] += m0 * b[q] + m1 * b[q + 1] + m2 * b[q + 2] + m3 * b[q + 3];
    }
  }
}

/** For each span, the 7 coefficients of the product of each pair of its B-splines. */
function pairProducts({ spans, polynomials }: Basis): Float64Array {
  const products = new Float64Array(70 * spans);
  for (let span = 0, at = 0; span < spans; span++) {
    for (let pair = 0; pair < 10; pair++, at += 7) {
      const a = 16 * span + 4 * FIRST[pair];
      const b = 16 * span + 4 * SECOND[pair];
      for (let k = 0; k < 16; k++)
        products[at + (k >> 2) + (k & 3)] += polynomials[a + (k >> 2)] * polynomials[b + (k & 3)];
    }
  }
  return products;
}
