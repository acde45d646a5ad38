import { expect, test } from 'vitest';
import { trial as modelTrial } from '../support/model-trial.js';
import { sweep, sweepTest } from '../support/sweep.js';
import { trial } from '../support/trial.js';

test.each(sweep([64], [100]))(
  '%i adaptive touches gather on a dent, and beat a grid through the same filter',
  async (maxTouches) => {
    const [adaptive, grid] = await Promise.all(
      [undefined, 'grid'].map((strategy) => modelTrial({ part: 'dent', strategy, maxTouches })),
    );
    expect(adaptive.report.strategy).toBe('adaptive');
    expect(adaptive.rms).toBeLessThan(0.5 * grid.rms);
    expect(adaptive.covered).toBeGreaterThan(0.9);
    expect(adaptive.medianSigma).toBeLessThan(2.5 * adaptive.rms);
  },
);

// Such a part has some ten degrees of freedom, so the share that one run covers swings widely.
test('a nearly flat part is not learned to be smoother than it is', async () => {
  const runs = [];
  for (const seed of sweep([1, 2], [3, 4, 5, 6])) runs.push(await modelTrial({ part: 'warp', seed, maxTouches: 60 }));
  expect(runs.reduce((sum, { covered }) => sum + covered, 0) / runs.length).toBeGreaterThan(0.9);
  for (const { rms } of runs) expect(rms).toBeLessThan(0.005);
});

test('a smooth part is claimed about as soon as its gaps are closed, and averages out the noise', async () => {
  const { report, max, rms } = await trial({ part: 'waves 102', tolerance: 0.05 });
  expect(report.stopReason).toBe('tolerance');
  expect(report.touches).toBeLessThan(70);
  expect(max).toBeLessThan(0.02);
  expect(rms).toBeLessThan(0.005);
});

test.each(sweep(['ridge'], ['franke']))(
  'on the %s the net grows, the claim is true, and the tolerance is never called out of reach on the way',
  async (part) => {
    const { report, max, warnings } = await trial({ part, tolerance: 0.1, maxTouches: 220 });
    expect([report, warnings]).toMatchObject([{ stopReason: 'tolerance', toleranceMet: true, maxGap: 20 }, []]);
    expect(report.net[0] * report.net[1]).toBeGreaterThan(13 * 13);
    expect(max).toBeLessThan(0.1);
  },
);

sweepTest('touches that line up along a crease do not talk the bound down', async () => {
  const { report, max } = await trial({ part: 'crease', faces: 'one', seed: 4, tolerance: 0.2, maxTouches: 400 });
  expect(report.toleranceMet).toBe(true);
  expect(max).toBeLessThan(0.2);
});

test('one face across a sharp step is never claimed to be within the tolerance', async () => {
  const { report } = await trial({ part: 'step', faces: 'one', tolerance: 0.1, maxTouches: 150 });
  expect(report.toleranceMet).toBe(false);
});

test('a tolerance below the noise is said to be out of reach, once', async () => {
  const { report, warnings } = await trial({ part: 'plane', tolerance: 0.0005, maxTouches: 20 });
  expect(warnings).toEqual([expect.stringMatching(/out of reach: a probe with sigma 0.005 needs \d+ touches/)]);
  expect(report).toMatchObject({ toleranceMet: false, outOfReach: warnings[0] });
});

test.each(sweep([['warp', 45]], [['wave', 120]]))(
  'chips on the %s are touched again and rejected',
  async (part, maxTouches) => {
    const { report, rms } = await trial({ part, chipRate: 6 / maxTouches, maxTouches });
    expect(report.rejectedTouches).toBeGreaterThan(1);
    expect(rms).toBeLessThan(0.012);
  },
);

test('strays in a scan are rejected, and cost little accuracy', async () => {
  const scan = { sigma: 0.05, points: 8000 };
  const clean = await trial({ part: 'bump', scan, maxTouches: 3 });
  const dirty = await trial({ part: 'bump', scan: { ...scan, strays: 0.05 }, maxTouches: 3 });
  expect(clean.report.rejected).toBeLessThan(5);
  expect(dirty.report.rejected / 8000).toBeCloseTo(0.05, 2);
  expect(dirty.rms).toBeLessThan(1.2 * clean.rms);
});
