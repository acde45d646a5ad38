import { expect, test } from 'vitest';
import { Coverage } from '../../src/evidence/coverage.js';
import { KalmanFilter } from '../../src/filter/kalman-filter.js';
import { Net } from '../../src/filter/net.js';
import { SmoothnessPrior } from '../../src/prior/prior.js';
import { variancePeak } from '../../src/filter/variance-peak.js';
import { findScanGaps } from '../../src/evidence/scan-gaps.js';
import { shortRoute } from '../../src/plan/route.js';
import { STRATEGIES } from '../../src/plan/strategies.js';
import { forRandom, randomSurface, SEED } from '../support/random-geometry.js';

const anywhere = () => true;
const inDisc = (u0, v0, radius) => (u, v) => Math.hypot(u - u0, v - v0) < radius;

function scanned(side, ...holes) {
  const coverage = new Coverage(100, 100);
  for (let k = 0; k < side * side; k++) {
    const [u, v] = [Math.floor(k / side) / (side - 1), (k % side) / (side - 1)];
    if (!holes.some((hole) => hole(u, v))) coverage.addScanPoint(u, v);
  }
  return coverage;
}

function targets(strategy, { boundaryShare = 0, ...briefing }, count, reachable = anywhere) {
  const planner = STRATEGIES[strategy]({ aspect: 1, holes: [], ...briefing }, { boundaryShare });
  return Array.from({ length: count }, () => planner.next({ reachable, visited: () => false })).filter(Boolean);
}

test(`the coarse-to-fine search finds the peak that a fine lattice does (seed ${SEED})`, () => {
  forRandom(15, (random) => {
    const base = randomSurface(random, { largest: 14 });
    const prior = new SmoothnessPrior(new Net(base.u, base.v), 10, 8).information({ roughness: 5, stiffLength: 0 }, 5);
    const filter = new KalmanFilter(base, prior);
    for (let k = 0; k < 60; k++) filter.update(random.uniform(), random.uniform(), [0, 0, 0], 0.01);
    const fine = Float64Array.from({ length: 201 }, (_, k) => k / 200);
    const variances = filter.varianceLattice(fine, fine);
    for (const mask of [anywhere, (u, v) => Math.max(Math.abs(u - 0.5), Math.abs(v - 0.5)) < 0.4]) {
      const best = variances.reduce(
        (most, variance, k) => (mask(fine[Math.floor(k / 201)], fine[k % 201]) ? Math.max(most, variance) : most),
        0,
      );
      const peak = variancePeak(filter, mask);
      expect(mask(peak.u, peak.v)).toBe(true);
      expect(peak.variance).toBeGreaterThan(0.97 * best);
    }
    expect(variancePeak(filter, () => false)).toBeUndefined();
  });
});

test.each([25, 60, 300])('a full scan of %d points a side has no gaps, and two holes are two gaps', (side) => {
  expect(findScanGaps(scanned(side))).toEqual([]);
  expect(findScanGaps(scanned(side, inDisc(0.25, 0.3, 0.18), inDisc(0.75, 0.7, 0.12)))).toHaveLength(2);
});

test('Halton touches stay in the gaps, in proportion to their areas', () => {
  const holes = [inDisc(0.25, 0.3, 0.2), inDisc(0.75, 0.7, 0.1)];
  const chosen = targets('halton', { holes: findScanGaps(scanned(300, ...holes)), boundaryShare: 0.24 }, 200);
  const withinOneStep = [inDisc(0.25, 0.3, 0.21), inDisc(0.75, 0.7, 0.11)];
  const [large, small] = withinOneStep.map((hole) => chosen.filter(({ u, v }) => hole(u, v)).length);
  expect(large + small).toBe(200);
  expect(large / small).toBeGreaterThan(3.5);
  expect(large / small).toBeLessThan(5.5);
});

test('without a scan, Halton touches cover the region in bases 2 and 3', () => {
  expect(targets('halton', {}, 2)).toEqual([
    { u: 1 / 2, v: 1 / 3 },
    { u: 1 / 4, v: 2 / 3 },
  ]);
});

test('the grid is the finest that the budget allows, walked in a serpentine', () => {
  expect(
    targets('grid', { maxTouches: 11 }, 20)
      .map(({ u, v }) => `${2 * u}${2 * v}`)
      .join(' '),
  ).toBe('00 10 20 21 11 01 02 12 22');
});

test('without a budget the grid halves its pitch and repeats no node', () => {
  const chosen = targets('grid', {}, 81);
  expect(new Set(chosen.map(({ u, v }) => `${8 * u} ${8 * v}`)).size).toBe(81);
  expect(chosen.every(({ u, v }) => Number.isInteger(8 * u) && Number.isInteger(8 * v))).toBe(true);
});

test.each(['grid', 'halton'])('%s passes over what it cannot reach, and gives up if that is everything', (strategy) => {
  const chosen = targets(strategy, {}, 30, (u) => u > 0.5);
  expect(chosen.filter(({ u }) => u > 0.5)).toHaveLength(30);
  expect(targets(strategy, {}, 1, () => false)).toEqual([]);
});

test(`a route visits every target, and is nearly the shortest of all (seed ${SEED})`, () => {
  const orders = (list) =>
    list.length < 2 ? [list] : list.flatMap((first, k) => orders(list.toSpliced(k, 1)).map((rest) => [first, ...rest]));
  forRandom(20, (random) => {
    const [start, ...places] = Array.from({ length: 7 }, () => ({ u: random.uniform(), v: random.uniform() }));
    const length = (path) =>
      path.reduce(
        (sum, to, k) => sum + Math.hypot(2 * (to.u - (path[k - 1] ?? start).u), to.v - (path[k - 1] ?? start).v),
        0,
      );
    const route = shortRoute(start, places, 2);
    expect(new Set(route)).toEqual(new Set(places));
    expect(length(route)).toBeLessThan(1.35 * Math.min(...orders(places).map(length)));
  });
});
