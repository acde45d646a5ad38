import { expect, test } from 'vitest';
import { spreadDistances } from '../../src/linalg/distance-transform.js';
import { PointIndex } from '../../src/linalg/point-index.js';
import { PointTree } from '../../src/linalg/point-tree.js';
import { edgeCurve } from '../../src/spline/trim/edge-curve.js';
import { between } from '../../src/spline/trim/outline.js';
import { coxDeBoor } from '../support/dense-filter.js';
import { forRandom, largestDifference, randomPatch, SEED, whole } from '../support/random-geometry.js';

function slowPoint({ u, v, controlPoints, weights }, s, t) {
  const terms = controlPoints.flatMap((row, i) =>
    row.map((point, j) =>
      [...point, 1].map(
        (x) => x * weights[i * v.count + j] * coxDeBoor(u.knots, i, s, u.degree) * coxDeBoor(v.knots, j, t, v.degree),
      ),
    ),
  );
  const sum = terms.reduce((a, b) => a.map((value, k) => value + b[k]));
  return sum.slice(0, 3).map((value) => value / sum[3]);
}

test(`a rational patch and its derivatives match the textbook sums (seed ${SEED})`, () => {
  forRandom(20, (random) => {
    const [patch, s, t, h] = [randomPatch(random), random.uniform(0.01, 0.19), random.uniform(0.41, 0.59), 1e-5];
    const jet = (a, b) => [...patch.derivatives(a, b, new Float64Array(18))];
    const slope = (ds, dt) => jet(s + ds, t + dt).map((value, k) => (value - jet(s - ds, t - dt)[k]) / (2 * h));
    expect(largestDifference(patch.point(s, t), slowPoint(patch, s, t))).toBeLessThan(1e-12);
    const [byU, byV] = [slope(h, 0), slope(0, h)];
    expect(
      largestDifference(jet(s, t).slice(3), [
        ...byU.slice(0, 3),
        ...byV.slice(0, 3),
        ...byU.slice(3, 9),
        ...byV.slice(6, 9),
      ]),
    ).toBeLessThan(1e-3);
  });
});

test(`an edge curve lies on its patch exactly (seed ${SEED})`, () => {
  forRandom(20, (random) => {
    const [patch, t] = [randomPatch(random), random.uniform()];
    const side = [0, 1].map(() => [random.uniform(), random.uniform()]);
    expect(largestDifference(edgeCurve(patch, side).point(t), patch.point(...between(side, t)))).toBeLessThan(1e-10);
  });
});

test(`the tree finds the neighbours that a full search does, and the index the distinct points (seed ${SEED})`, () => {
  forRandom(10, (random) => {
    const points = Array.from({ length: whole(random, 5, 4000) }, () => [
      whole(random, 0, 20),
      whole(random, 0, 20),
      whole(random, 0, 5),
    ]);
    const [place, squared, index] = [[random.uniform(0, 20), 7, 2], new Float64Array(5), new PointIndex()];
    new PointTree(Float64Array.from(points.flat())).nearest(place, squared);
    const all = Float64Array.from(points, (point) => point.reduce((sum, value, k) => sum + (value - place[k]) ** 2, 0));
    expect(largestDifference(squared, all.sort())).toBeLessThan(1e-9);
    const distinct = [...new Set(points.map(String))];
    expect(points.map((point) => distinct[index.numberOf(...point)])).toEqual(points.map(String));
  });
});

test(`the distance transform matches a search of all zeros (seed ${SEED})`, () => {
  forRandom(10, (random) => {
    const seeds = Float64Array.from({ length: 300 }, (_, k) => (k === 77 || random.uniform() < 0.03 ? 0 : Infinity));
    const apart = (a, b) => (0.7 * (Math.floor(a / 15) - Math.floor(b / 15))) ** 2 + (1.3 * ((a % 15) - (b % 15))) ** 2;
    const expected = seeds.map((_, a) => Math.min(...seeds.map((seed, b) => seed + apart(a, b))));
    expect(largestDifference(spreadDistances(seeds, 15, 0.7, 1.3), expected)).toBeLessThan(1e-9);
  });
});
