import { CholeskyDecomposition, inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { Band } from '../../src/linalg/band.js';
import { Cholesky, NotPositiveDefinite } from '../../src/linalg/cholesky.js';
import { forRandom, largestDifference, SEED, whole } from '../support/random-geometry.js';

function randomSystem(random) {
  const band = new Band(whole(random, 1, 70), whole(random, 0, 30));
  const dense = new Matrix(band.size, band.size);
  for (let i = 0; i < band.size; i++) {
    for (let j = i; j <= Math.min(band.size - 1, i + band.halfWidth); j++) {
      const value = i === j ? 2 * band.halfWidth + 1 : random.uniform(-1, 1);
      band.data[band.offset(i, j)] = value;
      dense.set(i, j, value).set(j, i, value);
    }
  }
  return { band, dense };
}

test(`solves, determinants and selected inverses match dense algebra (seed ${SEED})`, () => {
  forRandom(60, (random) => {
    const { band, dense } = randomSystem(random);
    const factor = new Cholesky(band);
    const full = inverse(dense);
    const b = Float64Array.from({ length: band.size }, () => random.gaussian(1));
    const solution = full.mmul(Matrix.columnVector([...b])).to1DArray();
    expect(largestDifference(factor.solve(b), solution)).toBeLessThan(1e-12);

    const pivots = new CholeskyDecomposition(dense).lowerTriangularMatrix.diag();
    expect(factor.logDeterminant).toBeCloseTo(2 * pivots.reduce((sum, pivot) => sum + Math.log(pivot), 0), 9);

    const selected = factor.selectedInverse();
    const inBand = (read) =>
      full.to1DArray().map((_, k) => {
        const [i, j] = [Math.floor(k / band.size), k % band.size];
        return Math.abs(i - j) <= band.halfWidth ? read.get(i, j) : 0;
      });
    expect(largestDifference(inBand(selected), inBand(full))).toBeLessThan(1e-12);
  });
});

test(`a rank-one update equals factoring again (seed ${SEED})`, () => {
  forRandom(60, (random) => {
    const { band } = randomSystem(random);
    const factor = new Cholesky(band);
    const first = whole(random, 0, band.size - 1);
    const last = Math.min(band.size - 1, first + band.halfWidth);
    const x = Float64Array.from({ length: band.size }, (_, k) => (k >= first && k <= last ? random.gaussian(3) : 0));
    for (let i = first; i <= last; i++) for (let j = i; j <= last; j++) band.data[band.offset(i, j)] += x[i] * x[j];
    factor.rankOneUpdate(x);
    expect(largestDifference(factor.upper.data, new Cholesky(band).upper.data)).toBeLessThan(1e-11);
  });
});

test('a singular matrix is refused instead of giving NaN', () => {
  expect(() => new Cholesky(new Band(5, 2))).toThrow(NotPositiveDefinite);
});
