import { Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { CellSums } from '../../src/filter/cell-sums.js';
import { learnSmoothness } from '../../src/prior/learn-smoothness.js';
import { Net } from '../../src/filter/net.js';
import { SmoothnessPrior } from '../../src/prior/prior.js';
import { Cholesky } from '../../src/linalg/banded/cholesky.js';
import { Surface } from '../../src/spline/surface.js';
import { denseOf } from '../support/dense-filter.js';
import { forRandom, randomBasis, SEED } from '../support/random-geometry.js';

function energy({ u, v }, heights, smoothness) {
  const net = new Net(u, v);
  const information = denseOf(net, new SmoothnessPrior(net, 4, 1).information(smoothness, Infinity));
  return Matrix.rowVector(heights).mmul(information).mmul(Matrix.columnVector(heights)).get(0, 0);
}

const heightsOf = (surface, formula) => surface.controlPoints.flat().map(formula);

test(`a tilt costs nothing (seed ${SEED})`, () => {
  forRandom(10, (random) => {
    const plane = Surface.plane(randomBasis(random, 7), randomBasis(random, 5), [0, 0, 0], 2, 0.5);
    const tilt = heightsOf(plane, ([x, y]) => 1 + 3 * x - y);
    expect(energy(plane, tilt, { roughness: 2, stiffLength: 0.3 })).toBeCloseTo(0, 6);
  });
});

test("a twist's energy tends to its integral as the net grows finer", () => {
  const excess = [8, 16, 32].map((side) => {
    const { u, v } = Net.uniform([side, side]);
    const plane = Surface.plane(u, v, [0, 0, 0], 2, 0.5);
    const twist = heightsOf(plane, ([x, y]) => 3 * x * y);
    return Math.abs(energy(plane, twist, { roughness: 2, stiffLength: 0.3 }) / ((2 * 3 ** 2) / 2 ** 2) - 1);
  });
  expect(excess[1]).toBeLessThan(excess[0] / 2);
  expect(excess[2]).toBeLessThan(excess[1] / 2);
});

test('the roughness and noise of a surface drawn from the prior are recovered', () => {
  const random = new Random(SEED);
  const net = Net.uniform([20, 16]);
  const prior = new SmoothnessPrior(net, 5, 4);
  const factor = new Cholesky(prior.information({ roughness: 7, stiffLength: 0 }, 1));
  // Q⁻¹Uᵀe has covariance Q⁻¹ when e is white.
  const white = Array.from({ length: net.size }, () => random.gaussian(1));
  const { data, stride, halfWidth } = factor.upper;
  const heights = factor.solve(
    Float64Array.from(white, (_, j) =>
      white.reduce((sum, e, i) => (i <= j && j - i <= halfWidth ? sum + data[i * stride + j - i] * e : sum), 0),
    ),
  );
  const truth = new Surface(net.u, net.v, Float64Array.from([...heights].flatMap((z) => [0, 0, z])));
  const equations = CellSums.gather(net, 1, (sums) => {
    for (let k = 0; k < 4000; k++) {
      const [u, v] = [random.uniform(), random.uniform()];
      sums.add(u, v, 0, 0, truth.point(u, v)[2] + random.gaussian(0.01), 1);
    }
  });
  const search = { start: { roughness: 10, stiffLength: 0 }, roughnessRange: [0.1, 1e6], noise: 'unknown' };
  const { smoothness, noise } = learnSmoothness(prior, equations, search);
  expect(smoothness.stiffLength).toBe(0);
  expect(noise / 0.01).toBeCloseTo(1, 1);
  expect(Math.abs(Math.log((smoothness.roughness * noise) / 7))).toBeLessThan(0.2);
});
