// The test functions of the B-AGE paper and of Loucera's thesis.
import { readFileSync } from 'node:fs';
import { namedPart } from '../../sim/analytic-parts.js';
import { Random } from '../../sim/random.js';
import { KnotVector } from '../../src/spline/knot-vector.js';
import { Patch } from '../../src/spline/patch.js';
import { dataFile } from './shared-data.js';

const { sin, cos, exp, abs, PI } = Math;

export const titanium = () =>
  readFileSync(dataFile('curves/titanium_heat.csv'), 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((row) => row.split(',').map(Number));

export function sampled(f, count, sigma = 0, seed = 1) {
  const random = new Random(seed);
  return Array.from({ length: count }, (_, k) => [k / (count - 1), f(k / (count - 1)) + random.gaussian(sigma)]);
}

export const meanSquareError = (curve, f, points) =>
  points.reduce((sum, [x]) => sum + (curve.point(x)[1] - f(x)) ** 2, 0) / points.length;

export const f1 = (t) => 2 * sin(4 * PI * t) - 6 * abs(t - 0.4) ** 0.3 - 0.5 * Math.sign(0.7 - t);
export const f2 = (t) => sin(4 * t - 2) + 2 * exp(-30 * (4 * t - 2) ** 2);

/** Each on [0, 1], with its noise, the thesis's count of knots, and the place of its jump. */
export const PHI = [
  [(t) => 90 / (1 + exp(-100 * (t - 0.4))), 1, 4],
  [(t) => (t < 0.6 ? 1 / (0.01 + (t - 0.3) ** 2) : 1 / (0.015 + (t - 0.65) ** 2)), 1, 8, 0.6],
  [(t) => 100 / exp(abs(10 * t - 5)) + (10 * t - 5) ** 5 / 500, 1, 5],
  [f2, 0.06, 5],
  [(t) => sin(8 * t - 4) + 2 * exp(-16 * (4 * t - 2) ** 2) + 2, 0.06, 5],
  [
    (t) =>
      t < 0.5
        ? 4 * t * t * (3 - 4 * t)
        : t < 0.75
          ? (4 / 3) * t * (4 * t * t - 10 * t + 7) - 1.5
          : (16 / 3) * t * (t - 1) ** 2,
    0.03,
    undefined,
    0.5,
  ],
];

export const torusCurve = (count) =>
  Array.from({ length: count }, (_, k) => (2 * PI * k) / (count - 1)).map((t) => [
    (7 + 2 * cos(5 * t)) * cos(2 * t),
    (7 + 2 * cos(5 * t)) * sin(2 * t),
    3 * sin(5 * t),
  ]);

export const gridOf = (f, rows, columns) =>
  Float64Array.from(
    Array.from({ length: rows * columns }, (_, k) =>
      f(Math.floor(k / columns) / (rows - 1), (k % columns) / (columns - 1)),
    ).flat(),
  );

export function shell(s, t) {
  const [u, v, taper] = [2 * PI * s, 2 * PI * t, (1 - t) / 5];
  const radius = taper * (1 + cos(u)) + 0.1;
  return [radius * cos(2 * v), radius * sin(2 * v), taper * sin(u) + t];
}

export function crescent(u, v) {
  const radius = 2 + sin(2 * PI * u) * sin(2 * PI * v);
  return [radius * sin(3 * PI * v), radius * cos(3 * PI * v), cos(2 * PI * u) * sin(2 * PI * v) + 4 * v - 2];
}

const R = Math.SQRT1_2;
const CIRCLE = [
  [1, 0, 1],
  [1, 1, R],
  [0, 1, 1],
  [-1, 1, R],
  [-1, 0, 1],
  [-1, -1, R],
  [0, -1, 1],
  [1, -1, R],
  [1, 0, 1],
];

/** A pipe of radius 1, bent through a right angle with a radius of 3. */
export const ELBOW = new Patch(
  KnotVector.clamped([], 2),
  KnotVector.clamped([0.25, 0.25, 0.5, 0.5, 0.75, 0.75], 2),
  Float64Array.from(
    CIRCLE.slice(0, 3).flatMap(([x, y]) => CIRCLE.flatMap(([out, up]) => [x * (3 + out), y * (3 + out), up])),
  ),
  Float64Array.from(CIRCLE.slice(0, 3).flatMap(([, , a]) => CIRCLE.map(([, , b]) => a * b))),
);

export const offElbow = ([x, y, z]) => abs(Math.hypot(Math.hypot(x, y) - 3, z) - 1);

const part = namedPart('franke');
export const franke = (x, y) => part.height(100 * x, 100 * y) / 20;

/** 51 x 51 points with a noise of 0.03, of which about 100 are missing. */
export function noisyFranke(seed) {
  const random = new Random(seed);
  return gridOf((x, y) => (random.uniform() < 100 / 2601 ? [] : [x, y, franke(x, y) + random.gaussian(0.03)]), 51, 51);
}
