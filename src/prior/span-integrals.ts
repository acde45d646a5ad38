import type { Basis } from '../spline/basis.js';

/** For each order of derivative, how a span's length is shared among the uniform B-splines that the derivative is made of. */
const SHARES = [[1 / 24, 11 / 24, 11 / 24, 1 / 24], [1 / 6, 4 / 6, 1 / 6], [1 / 2, 1 / 2], [1]];

type Integrals = (basis: Basis, length: number, order: number) => Float64Array;

/** The prior is learned again and again on one net, and its integrals stay the same. Callers must not change them. */
function kept(find: Integrals): Integrals {
  const known = new WeakMap<Basis, Map<string, Float64Array>>();
  return (basis, length, order) => {
    const [ofBasis, key] = [known.get(basis) ?? new Map<string, Float64Array>(), `${length} ${order}`];
    const integrals = ofBasis.get(key) ?? find(basis, length, order);
    known.set(basis, ofBasis.set(key, integrals));
    return integrals;
  };
}

/**
 * For each span, a 4 x 4 block for the integral of a derivative's square, on a side of the given length.
 *
 * It sums squared differences of the span's coefficients in uniform B-splines, and gives those that reach over the
 * patch's edge their full weight. This tends to the exact integral as the net grows finer. It is stiffer against ripples
 * of a span's length and at the edge, where the exact one lets the surface go slack, and that takes a tenth off the
 * error from 100 touches.
 */
export const grams = kept(findGrams);

function findGrams(basis: Basis, length: number, order: number): Float64Array {
  const result = new Float64Array(16 * basis.spans);
  const shares = SHARES[order];
  const beyond = shares.map((_, k) => shares.slice(k + 1).reduce((sum, share) => sum + share, 0));
  for (let span = 0; span < basis.spans; span++) {
    const differences = differencesIn(basis, span, length, order);
    shares.forEach((share, n) => {
      const outside = (span === 0 ? beyond[n] : 0) + (span === basis.spans - 1 ? beyond[shares.length - 1 - n] : 0);
      const weight = share + outside;
      for (let at = 0; at < 16; at++)
        result[16 * span + at] += weight * differences[at >> 2][n] * differences[at & 3][n];
    });
  }
  return result;
}

/** For each span, the mean derivative of its four B-splines, times the root of its length. Its square is part of `grams`. */
export const meanDerivatives = kept(findMeanDerivatives);

function findMeanDerivatives(basis: Basis, length: number, order: number): Float64Array {
  const result = new Float64Array(4 * basis.spans);
  for (let span = 0; span < basis.spans; span++) {
    differencesIn(basis, span, length, order).forEach((row, spline) => {
      result[4 * span + spline] = row.reduce((sum, value, n) => sum + SHARES[order][n] * value, 0);
    });
  }
  return result;
}

/** The derivative of each of a span's B-splines, as coefficients of uniform ones, times the root of the span's length. */
function differencesIn(basis: Basis, span: number, length: number, order: number): number[][] {
  const scale = ((length * basis.width(span)) / (basis.end - basis.start)) ** (0.5 - order);
  return [0, 4, 8, 12].map((spline) => {
    const [a0, a1, a2, a3] = basis.polynomials.subarray(16 * span + spline);
    let row = [-1.5, -0.5, 0.5, 1.5].map((t) => a0 + a1 * t + a2 * (t * t - 1 / 3) + a3 * (t * t * t - t));
    for (let d = 0; d < order; d++) row = row.slice(1).map((value, at) => value - row[at]);
    return row.map((value) => value * scale);
  });
}
