import { inverse, Matrix, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import { CellSums } from '../../src/filter/cell-sums.js';
import { KalmanFilter } from '../../src/filter/kalman-filter.js';
import { Net } from '../../src/filter/net.js';
import { SmoothnessPrior } from '../../src/prior/prior.js';
import { DenseFilter, denseOf, designRow } from '../support/dense-filter.js';
import { forRandom, largestDifference, randomSurface, SEED, shuffled } from '../support/random-geometry.js';

const SIGMAS = [0.3, 0.05];

/** A curved base, a smoothness prior, and points from two sensors. */
function scene(random, count = 30) {
  const base = randomSurface(random, { largest: 7 });
  const net = new Net(base.u, base.v);
  const smoothness = { roughness: random.uniform(2, 20), stiffLength: random.uniform(0, 0.1) };
  const prior = new SmoothnessPrior(net, 10, 8).information(smoothness, 3);
  const measurements = Array.from({ length: count }, (_, k) => {
    const [u, v] = [random.uniform(), random.uniform()];
    return { u, v, point: base.point(u, v).map((value) => value + random.gaussian(1)), sigma: SIGMAS[k % 2] };
  });
  return { base, prior, measurements, dense: () => new DenseFilter(base, inverse(denseOf(net, prior))) };
}

function incremental(filter, measurements) {
  filter.variance(0, 0); // From here on the covariance is updated, not computed afresh.
  for (const { u, v, point, sigma } of measurements) filter.update(u, v, point, sigma);
  return filter;
}

function batch(filter, measurements) {
  for (const sensor of SIGMAS) {
    const equations = CellSums.gather(filter.net, 3, (sums) => {
      for (const { u, v, point } of measurements.filter(({ sigma }) => sigma === sensor)) {
        sums.add(u, v, ...point.map((value, axis) => value - filter.base.point(u, v)[axis]), 1);
      }
    });
    filter.updateBatch(equations, sensor);
  }
  return filter;
}

function expectSame(filter, dense, random) {
  expect(largestDifference(filter.surface.controls, dense.state.to1DArray())).toBeLessThan(1e-6);
  const [us, vs] = [0, 1].map(() => Float64Array.of(0, random.uniform(), 1));
  const lattice = filter.varianceLattice(us, vs);
  lattice.forEach((variance, k) => {
    const [u, v] = [us[Math.floor(k / 3)], vs[k % 3]];
    expect(variance / dense.variance(u, v)).toBeCloseTo(1, 6);
    expect(filter.variance(u, v) / variance).toBeCloseTo(1, 9);
  });
}

test(`property 1: the incremental and batch modes agree, banded and dense (seed ${SEED})`, () => {
  forRandom(20, (random) => {
    const { base, prior, measurements, dense } = scene(random);
    const references = [
      measurements.reduce((filter, one) => filter.update(one), dense()),
      dense().updateBatch(measurements),
    ];
    for (const mode of [incremental, batch]) {
      for (const reference of references)
        expectSame(mode(new KalmanFilter(base, prior), measurements), reference, random);
    }
  });
});

test(`a response that updates keep current equals a fresh solve (seed ${SEED})`, () => {
  forRandom(10, (random) => {
    const { base, prior, measurements } = scene(random);
    const filter = new KalmanFilter(base, prior);
    const x = filter.net.state(() => random.gaussian(1));
    for (const [k, mode] of [incremental, batch, incremental].entries()) {
      filter.responseTo(x);
      mode(filter, measurements.slice(10 * k, 10 * k + 10));
      expect(largestDifference(filter.responseTo(x), filter.covarianceTimes(x.slice()))).toBeLessThan(1e-6);
    }
  });
});

test(`property 2: order does not matter, even with the modes mixed (seed ${SEED})`, () => {
  forRandom(20, (random) => {
    const { base, prior, measurements, dense } = scene(random);
    const order = shuffled(random, measurements);
    const filter = new KalmanFilter(base, prior);
    incremental(batch(incremental(filter, order.slice(0, 10)), order.slice(10, 20)), order.slice(20));
    expectSame(
      filter,
      measurements.reduce((reference, one) => reference.update(one), dense()),
      random,
    );
  });
});

test(`property 3: a flat prior gives weighted least squares (seed ${SEED})`, () => {
  forRandom(15, (random) => {
    const { base, measurements } = scene(random, 800);
    const A = new Matrix(measurements.map(({ u, v, sigma }) => designRow(base, u, v).div(sigma).to1DArray()));
    const Z = new Matrix(measurements.map(({ point, sigma }) => point.map((value) => value / sigma)));
    const leastSquares = new DenseFilter(base, inverse(A.transpose().mmul(A)));
    leastSquares.state = solve(A, Z);
    const flat = () => new KalmanFilter(base, new Net(base.u, base.v).emptyMatrix());
    expectSame(batch(flat(), measurements), leastSquares, random);
    // The paper's second condition: least squares on the first points, then the rest one by one.
    expectSame(incremental(batch(flat(), measurements.slice(0, 700)), measurements.slice(700)), leastSquares, random);
  });
});

test(`an update reports the innovation that the dense filter predicts (seed ${SEED})`, () => {
  forRandom(10, (random) => {
    const { base, prior, measurements, dense } = scene(random);
    const [{ u, v, point, sigma }, ...earlier] = measurements;
    const filter = batch(new KalmanFilter(base, prior), earlier);
    const predicted = filter.surface.point(u, v);
    const { residual, variance } = filter.update(u, v, point, sigma);
    expect(variance).toBeCloseTo(dense().updateBatch(earlier).variance(u, v) + sigma ** 2, 7);
    expect(
      largestDifference(
        residual,
        point.map((value, axis) => value - predicted[axis]),
      ),
    ).toBeLessThan(1e-9);
  });
});
