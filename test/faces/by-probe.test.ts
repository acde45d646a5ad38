import { expect, test } from 'vitest';
import { namedPart } from '../../sim/analytic-parts.js';
import { restingHeight } from '../../sim/contact.js';
import { Random } from '../../sim/random.js';
import { parseConfig } from '../../src/config/config.js';
import { Digitization } from '../../src/loop/estimator/digitization.js';
import { probed, probeTrial } from '../support/probe-trial.js';
import { sweep, sweepTest } from '../support/sweep.js';
import { regionOf, SIGMA } from '../support/trial.js';

test.each(sweep(['cap'], ['boss']))('the probe alone finds the table and both faces of the %s', async (name) => {
  const { report, faces, ofPart, max, overhang, leastCovered } = await probeTrial(namedPart(name), {});
  expect(report.toleranceMet).toBe(true);
  expect(faces.map(({ role }) => role)).toEqual(['part', 'part', 'table']);
  expect(ofPart.map(({ isPlane }) => isPlane)).toEqual([true, name === 'boss']);
  expect(max).toBeLessThan(0.05);
  expect(overhang).toBeLessThan(1.5);
  expect(leastCovered).toBeGreaterThan(0.9);
});

sweepTest('a known outline saves touches, and faces that meet at a crease follow it', async () => {
  const polygon = [
    [0, 15],
    [100, 15],
    [100, 85],
    [0, 85],
  ];
  const { report, ofPart, max, overhang, leastCovered } = await probeTrial(namedPart('roof'), { outline: { polygon } });
  expect([report.toleranceMet, ofPart.length]).toEqual([true, 2]);
  expect(report.touches).toBeLessThan(200);
  expect(max).toBeLessThan(0.05);
  expect(overhang).toBeLessThan(0.5);
  expect(leastCovered).toBeGreaterThan(0.95);
});

test('a budget that ends before the outline is known claims nothing, and no face leaves the part', async () => {
  const part = namedPart('pocket');
  const { report, points } = await probeTrial(part, { stop: { tolerance: 5, maxTouches: 90 } });
  expect(report.toleranceMet).toBe(false);
  const heights = points.flatMap((face) => [...face].filter((_, at) => at % 3 === 2));
  expect(heights.reduce((a, b) => Math.min(a, b))).toBeGreaterThan(part.bounds.z[0]);
  expect(heights.reduce((a, b) => Math.max(a, b))).toBeLessThan(part.bounds.z[1] + 1);
});

sweepTest(
  'a coarse grid with one row on the table gives faces that keep to its touches and to their bound',
  async () => {
    const found = await probeTrial(namedPart('pocket'), { plan: { strategy: 'grid' }, stop: { maxTouches: 60 } });
    expect(found.faces.map(({ role }) => role)).toEqual(['part', 'part', 'table']);
    found.matches.forEach(({ max }, k) => expect(max).toBeLessThan(found.ofPart[k].bound95));
    expect(found.overhang).toBeLessThan(0.5);
    expect(found.leftOut[0].cause).toBe('unseen');
  },
);

test('a smooth part with a steep flank stays one face', async () => {
  const { faces } = await probed(namedPart('ridge'), { stop: { maxTouches: 80 } });
  expect(faces).toHaveLength(1);
});

sweepTest('a run that is resumed in the middle of its survey asks for the same touch', () => {
  const [part, tipRadius, random] = [namedPart('boss'), 1.5, new Random(1)];
  const probe = { driver: 'custom', sigma: SIGMA, tipRadius, safeZ: 30, watch: false };
  const config = parseConfig({ region: regionOf(part), probe, stop: { tolerance: 0.05 } });
  const first = new Digitization(config);
  while (first.touches < 140) {
    const { target } = first.decide();
    const [x, y] = first.aim(target).point;
    const centre = [x, y, restingHeight(part, x, y, tipRadius) + random.gaussian(SIGMA)];
    first.addReading({ kind: 'touch', target, centre, tipRadius, sigma: SIGMA });
  }
  const resumed = new Digitization(config, { earlier: first.readings });
  expect(resumed.decide().target).toEqual(first.decide().target);
  expect(resumed.model.faces).toHaveLength(3);
});
