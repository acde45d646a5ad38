import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { fitCurve } from '../../src/index.js';
import { designOf } from '../../src/spline/design.js';
import { KnotVector } from '../../src/spline/knot-vector.js';
import { coxDeBoor } from '../support/dense-filter.js';
import { f2, meanSquareError, PHI, sampled, titanium, torusCurve } from '../support/paper-data.js';
import { forRandom, largestDifference, SEED, shuffled, whole } from '../support/random-geometry.js';
import { hasData } from '../support/shared-data.js';

test(`banded least squares matches the dense normal equations (seed ${SEED})`, () => {
  forRandom(15, (random) => {
    const basis = KnotVector.clamped([0.3, 0.5, 0.5, 0.8], whole(random, 2, 5));
    const [ts, ys] = [0, 1].map(() => Float64Array.from({ length: 120 }, () => random.uniform()));
    const A = new Matrix(
      [...ts.sort()].map((t) =>
        Array.from({ length: basis.count }, (_, i) => coxDeBoor(basis.knots, i, t, basis.degree)),
      ),
    );
    const normal = new CholeskyDecomposition(A.transpose().mmul(A));
    const design = designOf(basis, ts);
    expect(
      largestDifference(design.solve(ys), normal.solve(A.transpose().mmul(Matrix.columnVector([...ys]))).to1DArray()),
    ).toBeLessThan(1e-8);
    expect(design.leverage(design.firsts[0], design.entries)).toBeCloseTo(
      A.getRowVector(0).dot(normal.solve(A.getRowVector(0).transpose())),
      8,
    );
  });
});

describe.skipIf(!hasData)('the titanium heat data', () => {
  test.each([1, 2, 3])('gets its best five knots from seed %d', (seed) => {
    expect(fitCurve(titanium(), { method: 'anneal', knots: 5, seed }).report.rms).toBeLessThan(0.01251);
  });

  test.each(['classical', 'fast', 'pattern-search'])(
    'comes near them with the %s annealer, and the same from the same seed',
    (variant) => {
      const [a, b] = [0, 1].map(() => fitCurve(titanium(), { method: 'anneal', knots: 5, variant }).report.rms);
      expect([a < 0.02, a]).toEqual([true, b]);
    },
  );

  test('is fitted by B-AGE with no count given', () => {
    const { rms, interiorKnots } = fitCurve(titanium()).report;
    expect([rms < 0.014, interiorKnots.length <= 7]).toEqual([true, true]);
  });
});

test('BIC finds a fourfold knot at a jump, in any order of the points', () => {
  const [f, sigma, , jump] = PHI[5];
  const { curve, report } = fitCurve(shuffled(new Random(SEED), sampled(f, 201, sigma)), { method: 'anneal' });
  expect(report.interiorKnots.filter((knot) => Math.abs(knot - jump) < 0.005)).toEqual(
    Array(4)
      .fill(0.4975)
      .map((knot) => expect.closeTo(knot, 9)),
  );
  expect([curve.pieces().length, curve.point(0.3)[0]]).toEqual([2, expect.closeTo(0.3, 12)]);
});

test('B-AGE smooths noise, and follows a clean function closely', () => {
  const errors = [0.05, 0]
    .map((sigma) => sampled(f2, 101, sigma, 3))
    .map((points) => meanSquareError(fitCurve(points).curve, f2, points));
  expect([errors[0] < 1e-3, errors[1] < 1e-6]).toEqual([true, true]);
});

test.each([false, true])('a rational Bézier curve finds an arc of a circle (sequential: %s)', (sequential) => {
  const arc = Array.from({ length: 300 }, (_, k) => [Math.cos(k / 150), Math.sin(k / 150)]);
  const { curve, report } = fitCurve(arc, { model: 'rational-bezier', sequential });
  expect([report.degree, Math.hypot(...curve.point(0.37))]).toEqual([2, expect.closeTo(1, 6)]);
});

test('a search that is aborted gives the best that it has', () => {
  const { report } = fitCurve(torusCurve(100), { model: 'bezier', signal: AbortSignal.abort() });
  expect([report.stopReason, report.rms > 0]).toEqual(['interrupted', true]);
});

test.each([
  ['a constant', sampled(() => 2, 20), {}],
  ['a line, by annealing', sampled((t) => 3 * t, 20), { method: 'anneal' }],
  ['repeated x', [...sampled((t) => t * t, 30), ...sampled((t) => t * t, 30)], { method: 'anneal' }],
  ['four points', sampled((t) => t ** 3, 4), {}],
])('%s is fitted exactly', (_, points, options) => {
  expect(fitCurve(points, options).report.rms).toBeLessThan(1e-9);
});

test.each([
  [sampled(f2, 3), {}, /at least 4/],
  [sampled(f2, 9), { knots: 6 }, /0 to 5 interior knots/],
  [sampled(f2, 9).map(([, y]) => [1, y]), {}, /--parametric/],
  [sampled(f2, 9), { model: 'bezier', knots: 2 }, /no interior knots/],
])('bad input is refused (%#)', (points, options, message) => {
  expect(() => fitCurve(points, options)).toThrow(message);
});
