import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { Calibration } from '../../src/model/bars/calibration.js';
import { inflated } from '../../src/model/bars/error-bars.js';

/** The widened variance over the filter's, after touches of noise 1 whose true variance was `actual`. */
function widening(seed, variance, actual) {
  const [random, calibration] = [new Random(seed), new Calibration(1)];
  const errors = Array.from({ length: 60 }, () => {
    const [u, v] = [random.uniform(), random.uniform()];
    return { u, v, variance, noise: 1, error: random.gaussian(Math.sqrt(1 + actual)) };
  });
  for (const error of errors) calibration.add(error);
  calibration.crossValidate(errors, true);
  const { usual, noise } = calibration.inflation();
  return inflated(variance, usual.at(0.5, 0.5), noise) / variance;
}
const overSeeds = (...settings) => Array.from({ length: 30 }, (_, seed) => widening(seed + 1, ...settings));

test('errors that are mostly noise leave right bars as they are', () => {
  const factors = overSeeds(0.3, 0.3);
  expect(Math.min(...factors)).toBeGreaterThan(0.85);
  expect(Math.max(...factors)).toBeLessThan(1.5);
});

test('bars that are five times too narrow are widened to match', () => {
  const factors = overSeeds(4, 100).sort((a, b) => a - b);
  expect(factors[15] / 25).toBeCloseTo(1, 0);
  expect(factors[0]).toBeGreaterThan(25 / 4);
});

test('bars that are five times too wide are narrowed, but not past the errors', () => {
  const factors = overSeeds(400, 16);
  expect(Math.min(...factors)).toBeGreaterThan(16 / 400);
  expect(Math.max(...factors)).toBeLessThan(0.3);
});
