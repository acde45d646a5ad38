import fc from 'fast-check';
import { expect, test } from 'vitest';
import { namedPart } from '../../sim/analytic-parts.js';
import { discCover, enclosing } from '../../src/plan/views/disc-cover.js';
import { missedShare, placesOn, rasterViews, viewTrial } from '../support/view-trial.js';
import { sweepTest } from '../support/sweep.js';

const sheet = (holds = () => true) => ({
  bounds: { x: [0, 100], y: [0, 80], z: [0, 12] },
  height: (x, y) => (holds(x, y) ? 6 + 0.04 * x + 1.5 * Math.sin(y / 20) - 2 : NaN),
});
const QUICK = { points: 2000, config: { model: { net: '10x10' } } };
const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

test('discs cover all their spots, and no circle around the spots is smaller than the enclosing one', () => {
  const spot = fc.tuple(fc.integer({ min: 0, max: 30 }), fc.integer({ min: 0, max: 30 }));
  fc.assert(
    fc.property(fc.array(spot, { minLength: 1, maxLength: 25 }), spot, (spots, other) => {
      const { centre, radius } = enclosing(spots);
      const reach = (from) => Math.max(...spots.map((one) => apart(one, from)));
      expect(reach(centre)).toBeCloseTo(radius, 6);
      for (const step of [1, 0.01])
        expect(reach(centre.map((at, k) => at + step * (other[k] - at)))).toBeGreaterThan(radius - 1e-6);
      expect(
        missedShare(
          spots,
          discCover(spots, 6, 1).map((group) => group.centre),
          6.001,
        ),
      ).toBe(0);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('a part on a table is seen whole, in about the views of a raster that knows its outline', () => {
  const part = namedPart('random:3');
  const [{ centres, claimed }, places] = [viewTrial(part, { points: 10_000 }), placesOn(part)];
  expect([claimed, missedShare(places, centres, 26)]).toEqual([true, 0]);
  expect(centres.length).toBeLessThanOrEqual(rasterViews(places, 25) + 1);
});

test('a hole is not asked for once it has been looked at', () => {
  const hole = { x: 70, y: 50, radius: 9 };
  const { centres, run } = viewTrial(sheet(), { ...QUICK, shadows: [hole] });
  const again = centres.filter(
    (at, k) => apart(at, [70, 50]) < 7 && centres.slice(0, k).some((earlier) => apart(earlier, at) < 23),
  );
  expect([again, run.report('scan-complete').rescan[0].cause]).toEqual([[], 'hole']);
  expect(centres.length).toBeLessThanOrEqual(14);
});

sweepTest('a ring is found although the first view is of nothing, and all of it is seen', () => {
  const holds = (x, y) => apart([x, y], [50, 40]) > 26 && apart([x, y], [50, 40]) < 38;
  const { centres } = viewTrial(sheet(holds), QUICK);
  expect(
    missedShare(
      placesOn(sheet()).filter((place) => holds(...place)),
      centres,
      26,
    ),
  ).toBe(0);
  expect(centres.length).toBeLessThanOrEqual(16);
});

test('a view that is no disc leaves no gap', () => {
  const { run } = viewTrial(sheet(), { ...QUICK, view: 70, keep: (x, y) => Math.abs(x) < 28 && Math.abs(y) < 18 });
  expect(run.model.largestGap).toBeLessThan(5);
});

test('a scanner that cannot reach a side is given up on there, and the scan ends', () => {
  const { centres } = viewTrial(sheet(), { ...QUICK, aim: ([x, y]) => [Math.min(x, 50), y] });
  expect(centres.length).toBeLessThan(30);
});

sweepTest('once all is seen, views narrow the error bars until the tolerance is met, or stop if it cannot be', () => {
  const trial = (tolerance, systematic) =>
    viewTrial(sheet(), {
      ...{ points: 1500, sigma: 0.1, view: 70 },
      config: { model: { net: '10x10' }, stop: { tolerance }, scanner: { driver: 'custom', sigma: 0.1, systematic } },
    });
  const narrowing = ({ views }) => views.filter(({ cause }) => cause === 'uncertain').length;
  const [met, hopeless] = [trial(0.07, 0.01), trial(0.07, 0.05)];
  expect([met.claimed, narrowing(met) > 0, hopeless.claimed, narrowing(hopeless)]).toEqual([true, true, false, 0]);
});
