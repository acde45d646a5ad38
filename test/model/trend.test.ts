import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { CellSums } from '../../src/filter/cell-sums.js';
import { KalmanFilter } from '../../src/filter/kalman-filter.js';
import { Net } from '../../src/filter/net.js';
import { TrendFilter } from '../../src/filter/trend-filter.js';
import { Block } from '../../src/linalg/banded/block.js';
import { Quadric } from '../../src/linalg/quadric.js';
import { SmoothnessPrior } from '../../src/prior/prior.js';
import { SmoothTrend } from '../../src/prior/smooth-trend.js';

test.each([1, 2, 3])('the trend filter agrees with a dense solve, seed %i', (seed) => {
  const [random, net, sigma] = [new Random(seed), Net.uniform([7, 6]), 0.05];
  const prior = new SmoothnessPrior(net, 1, 1).information({ roughness: 0.5, stiffLength: 0.2 }, 2000);
  const modes = new SmoothTrend(2, [-6, -3], sigma).modesOn(net);
  const points = Array.from({ length: 25 }, () => [random.uniform(), random.uniform(), random.gaussian(1)]);
  const batch = CellSums.gather(net, 1, (sums) => {
    for (const [u, v, z] of points.slice(0, 20)) sums.add(u, v, 0, 0, z, sigma ** -2);
  });
  const banded = KalmanFilter.over({ width: 1, height: 1 }, net, prior).updateBatch(batch, 1);
  const filter = new TrendFilter(banded, batch, modes);
  const freedom = filter.localFreedom;
  for (const [u, v, z] of points.slice(20)) filter.observe(u, v, z, sigma);

  const indices = [...Array(net.size).keys()];
  const shapes = new Matrix(indices.map((k) => [...modes.row(k)])).transpose();
  // The unknowns are the local part and the modes' weights, side by side.
  const toState = new Matrix([...Matrix.eye(net.size).to2DArray(), ...shapes.to2DArray()]).transpose();
  const information = Matrix.eye(toState.columns).setSubMatrix(
    indices.map((i) => indices.map((j) => prior.get(i, j))),
    0,
    0,
  );
  const rows = new Matrix(points.map(([u, v]) => [...net.rowAt(u, v)])).mmul(toState).div(sigma);
  const [early, own] = [rows.subMatrix(0, 19, 0, rows.columns - 1), information.clone()];
  const resolution = inverse(own.add(early.transpose().mmul(early))).mmul(early.transpose().mmul(early));
  const total = (shares) => shares.reduce((sum, share) => sum + share, 0);
  expect(total(freedom)).toBeGreaterThan(0);
  expect(total(freedom)).toBeCloseTo(total(resolution.diag().slice(0, net.size)), 1);
  const covariance = inverse(information.add(rows.transpose().mmul(rows)));
  const pulls = rows.transpose().mmul(Matrix.columnVector(points.map(([, , z]) => z / sigma)));
  const state = toState.mmul(covariance).mmul(pulls).to1DArray();
  const after = toState.mmul(covariance).mmul(toState.transpose());

  state.forEach((offset, k) => expect(filter.offsets[k]).toBeCloseTo(offset, 2));
  const row = Matrix.rowVector([...net.rowAt(0.9, 0.2)]);
  expect(filter.variance(0.9, 0.2) / row.mmul(after).dot(row)).toBeCloseTo(1, 3);
  const column = filter.covarianceTimes(net.rowAt(0.9, 0.2));
  const together = filter.covarianceTimesEach(Block.of([net.rowAt(0.1, 0.1), net.rowAt(0.9, 0.2)]));
  together.column(1).forEach((entry, k) => expect(entry).toBeCloseTo(column[k], 8));
  row
    .mmul(after)
    .to1DArray()
    .forEach((entry, k) => expect(column[k]).toBeCloseTo(entry, 4));
});

test('the modes of a smooth trend add up to its kernel', () => {
  const [net, trend] = [Net.uniform([20, 20]), new SmoothTrend(3, [-10, -4], 0.005)];
  const places = [
    { u: 0.1, v: 0.8 },
    { u: 0.35, v: 0.55 },
  ];
  const [a, b] = places.map(({ u, v }) => trend.modesOn(net).along(net.rowAt(u, v)));
  expect(a.reduce((sum, value, k) => sum + value * b[k], 0)).toBeCloseTo(trend.covarianceOf(places)(0, 1), 3);
});

test.each([
  ['sphere', (x, y) => 5 + Math.sqrt(100 - (x - 1) ** 2 - y * y)],
  ['any', (x, y) => 0.2 * y + Math.sqrt(100 - (x - 0.1 * y) ** 2)],
])('a quadric of kind %s is exact beyond its points', (kind, height) => {
  const random = new Random(4);
  const points = Array.from({ length: 14 }, () => [random.uniform(-5, 5), random.uniform(-5, 5)]);
  const quadric = Quadric.through(
    points.map(([x, y]) => [x, y, height(x, y)]),
    1e-7,
    kind,
    0.01,
  );
  expect(quadric.heightAt(-8, 1)).toBeCloseTo(height(-8, 1), 4);
});
