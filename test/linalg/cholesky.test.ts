import { CholeskyDecomposition, inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { Band } from '../../src/linalg/banded/band.js';
import { Block } from '../../src/linalg/banded/block.js';
import { Cholesky } from '../../src/linalg/banded/cholesky.js';
import { NotPositiveDefinite } from '../../src/linalg/banded/factor-band.js';
import { simdKernels } from '../../src/linalg/kernels.js';
import { PlainKernels } from '../../src/linalg/plain-kernels.js';
import { forRandom, largestDifference, SEED, whole } from '../support/random-geometry.js';

function randomSystem(random, { size = whole(random, 1, 70), filled = 1 } = {}) {
  const diagonals = [...Array(whole(random, 1, 31)).keys()].filter((d) => d === 0 || random.uniform() < filled);
  const band = new Band(size, diagonals);
  const dense = new Matrix(size, size);
  for (let i = 0; i < size; i++) {
    for (const j of diagonals.map((d) => i + d).filter((column) => column < size)) {
      const value = i === j ? 2 * band.halfWidth + 1 : random.uniform(-1, 1);
      band.data[band.offset(i, j)] = value;
      dense.set(i, j, value).set(j, i, value);
    }
  }
  return { band, dense };
}

test(`plain and SIMD kernels solve and invert alike, over several windows (seed ${SEED})`, () => {
  forRandom(8, (random) => {
    const { band, dense } = randomSystem(random, { size: whole(random, 500, 800), filled: 0.4 });
    const [plain, simd] = [new PlainKernels(), simdKernels() ?? expect.unreachable()].map(
      (kernels) => new Cholesky(band, kernels),
    );
    expect(largestDifference(plain.upper.data, simd.upper.data)).toBeLessThan(1e-13);
    const selected = simd.selectedInverse();
    expect(largestDifference(plain.selectedInverse().data, selected.data)).toBeLessThan(1e-13);
    expect(largestDifference(selected.productDiagonal(band), Array(band.size).fill(1))).toBeLessThan(1e-12);
    const b = Float64Array.from({ length: band.size }, () => random.gaussian(1));
    const product = band.times(b);
    expect(largestDifference(product, dense.mmul(Matrix.columnVector([...b])).to1DArray())).toBeLessThan(1e-11);
    expect(largestDifference(simd.solve(product), b)).toBeLessThan(1e-12);
  });
});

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
  expect(() => new Cholesky(new Band(5, [0, 1, 2]))).toThrow(NotPositiveDefinite);
});

test.each([
  ['plain', () => new PlainKernels()],
  ['SIMD', simdKernels],
])(`work on a block of vectors matches dense algebra, with %s kernels (seed ${SEED})`, (_, make) => {
  const kernels = make();
  const entriesOf = (block) => Array.from({ length: block.rows }, (_, i) => [...block.row(i)]).flat();
  const expectClose = (ours, matrix) => expect(largestDifference(ours, matrix.to1DArray())).toBeLessThan(1e-9);
  forRandom(20, (random) => {
    const { band, dense } = randomSystem(random, { size: whole(random, 1, 150), filled: 0.7 });
    const noise = (length) => Float64Array.from({ length }, () => random.gaussian(1));
    const vectors = Array.from({ length: whole(random, 1, 11) }, () => noise(band.size));
    const [block, columns] = [Block.of(vectors, kernels), new Matrix(vectors.map((one) => [...one])).transpose()];
    const [factor, full] = [new Cholesky(band, kernels), inverse(dense)];
    const square = ({ size }, get) => new Matrix([...Array(size).keys()].map((i, _, all) => all.map((j) => get(i, j))));
    const gramOf = (gram) => square(gram, (i, j) => gram.get(i, j)).to1DArray();

    expectClose(entriesOf(factor.solveEach(block)), full.mmul(columns));
    expectClose(entriesOf(block.after(band)), dense.mmul(columns));
    expectClose(gramOf(factor.whitenEach(block).gram()), columns.transpose().mmul(full).mmul(columns));
    expectClose(gramOf(block.gram(block.after(band))), columns.transpose().mmul(dense).mmul(columns));
    const root = factor.inverseRoot();
    const rootRows = Matrix.from1DArray(band.size, band.size, entriesOf(root));
    expectClose(full.to1DArray(), rootRows.mmul(rootRows.transpose()));
    expectClose(entriesOf(root.times(block)), rootRows.mmul(columns));

    expectClose(entriesOf(root.transposeTimes(block)), rootRows.transpose().mmul(columns));

    const [weights, x] = [noise(vectors.length), noise(band.size)];
    const column = (vector) => Matrix.columnVector([...vector]);
    expectClose(block.addWeighted(x.slice(), weights), columns.mmul(column(weights)).add(column(x)));
    expectClose(block.along(x), columns.transpose().mmul(column(x)));
    const outer = columns.mmul(columns.transpose());
    const onBand = square(band, (i, j) => (dense.get(i, j) === 0 ? 0 : dense.get(i, j) + outer.get(i, j)));
    expectClose(gramOf(block.addOuterTo(band.clone())), onBand);
  });
});
