import { expect, test } from 'vitest';
import { Net } from '../../src/filter/net.js';
import { chooseModel } from '../../src/fit/choose-model.js';
import { PatchCloud } from '../../src/fit/cloud/patch-cloud.js';
import { Basis } from '../../src/spline/basis.js';
import { findFeet } from '../../src/spline/nearest/find-feet.js';
import { heightDistances } from '../../src/spline/nearest/height-distances.js';
import { Surface } from '../../src/spline/surface.js';
import { frankeCloud } from '../bench/clouds.js';
import { largestDifference } from '../support/random-geometry.js';

const basis = (...inner) => new Basis([0, 0, 0, 0, ...inner, 1, 1, 1, 1]);

test.each([
  ['that a finer one holds', [1 / 8, 1 / 4, 3 / 4], 3000],
  ['with other knots', [0.3], 3000],
  ['summed in parts', [1 / 2], 300_000],
])('the sums for a net %s are those of a plain pass', (_, knots, count) => {
  const [points, net] = [frankeCloud(count), new Net(basis(...knots), basis(1 / 3, 1 / 2))];
  const [cloud, plain] = [0, 1].map(() => new PatchCloud(points, 100, 100));
  cloud.anticipate(Net.uniform([11, 9]));
  const [ours, theirs] = [
    cloud.normalEquations(net),
    plain.normalEquations(
      net,
      new Uint32Array(count).map((_, k) => k),
    ),
  ];
  expect(largestDifference(ours.matrix.data, theirs.matrix.data)).toBeLessThan(1e-12 * count);
  expect(largestDifference(ours.offsetVector, theirs.offsetVector)).toBeLessThan(1e-11 * count);
  expect([ours.count, ours.offsetSquares / theirs.offsetSquares]).toEqual([count, expect.closeTo(1, 10)]);
});

test.each([0.01, 1, 30])('the search over heights finds the feet of the full one, with a relief of %d', (relief) => {
  const surface = Surface.plane(basis(0.1, 0.5), basis(0.3, 0.6, 0.7), [0, 0, 0], 100, 60);
  for (let at = 2; at < surface.controls.length; at += 3) surface.controls[at] = relief * Math.sin(at * at);
  const places = frankeCloud(2000);
  const start = Float64Array.from({ length: 4000 }, (_, k) => places[k + (k >> 1)] / 100);
  const points = places.map((_, at) => {
    const k = Math.floor(at / 3);
    return surface.point(start[2 * k], start[2 * k + 1])[at % 3] + (at % 3 === 2 ? Math.sin(k) ** 5 : 0);
  });
  const [quick, full] = [new Float32Array(2000), new Float32Array(2000)];
  // With so short a `far`, the full search looks for every point over the whole surface, and the quick one where it may fold.
  heightDistances(surface, [100, 60], { far: 0.01 })(points, quick);
  findFeet(surface, points, start.slice(), { distances: full, far: 0.01 });
  expect(largestDifference(quick, full)).toBeLessThan(1e-4);
  heightDistances(surface, [100, 60])(points, quick);
  findFeet(surface, points, start, { distances: full });
  expect(largestDifference(quick, full)).toBeLessThan(1e-6);
});

test('a net between two halvings is chosen where it is the likeliest', () => {
  const { net } = chooseModel(new PatchCloud(frankeCloud(200_000), 100, 100));
  expect([net.u.spans, net.v.spans]).toEqual([20, 20]);
});
