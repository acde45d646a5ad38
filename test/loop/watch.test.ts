import { describe, expect, test } from 'vitest';
import { namedPart } from '../../sim/analytic-parts.js';
import { Random } from '../../sim/random.js';
import { parseConfig } from '../../src/config/config.js';
import { run } from '../../src/index.js';
import { stepOf } from '../../src/loop/watch/height-steps.js';
import { isWatched } from '../../src/loop/watch/watch.js';
import { readingsIn } from '../support/journal-file.js';
import { trial } from '../support/model-trial.js';
import { scratch } from '../support/scratch.js';
import { hasData } from '../support/shared-data.js';
import { sweep } from '../support/sweep.js';
import { watched } from '../support/watch-trial.js';

const many = (count, settings) => Array.from({ length: count }, (_, k) => watched({ seed: k + 1, ...settings }));
const shareOf = (runs, holds) => runs.filter(holds).length / runs.length;

describe('on made-up readings', () => {
  test('a sound machine is seldom accused of anything, and close predictions save reference touches', () => {
    const runs = many(150, { foretold: 0.008 });
    expect(shareOf(runs, ({ slip }) => slip)).toBe(0);
    expect(shareOf(runs, ({ drift, noise }) => drift.largest > 0 || noise)).toBeLessThan(0.02);
    expect(shareOf(runs, ({ drift }) => drift.referenceTouches <= 7)).toBeGreaterThan(0.8);
  });

  test.each([undefined, 0.008, 0.03])('a slip of 50 µm is named within 12 touches (predicted to %s)', (foretold) => {
    const delays = Array.from({ length: 50 }, (_, k) => {
      const [at, by] = [k + 2, k % 2 ? 0.05 : -0.05];
      const { slip } = watched({ seed: at, foretold, errorAt: (time) => (time >= at ? by : 0) });
      expect([slip.after <= at, slip.after >= at - 12, slip.by], `at ${at}`).toEqual([
        true,
        true,
        expect.closeTo(by, 1.5),
      ]);
      return slip.foundAt - at;
    });
    // Repeats that happen to scatter widely take a few more to settle.
    expect(shareOf(delays, (delay) => delay <= 12)).toBeGreaterThan(0.95);
  });

  test('chips, a fast warm-up and a noisy probe are seldom taken for a slip', () => {
    const chips = (_, random) => (random.uniform() < 0.05 ? random.uniform(0.1, 2) : 0);
    const warmUp = (time) => 0.03 * (1 - Math.exp(-time / 12));
    for (const settings of [{ errorAt: chips }, { errorAt: warmUp }, { sigma: 0.015 }])
      expect(shareOf(many(30, { touches: 60, ...settings }), ({ slip }) => slip)).toBeLessThan(0.04);
  });

  test.each([0.0017, 0.015])('a stated sigma of %s is corrected to the true 0.005', (stated) => {
    const isNear = ({ noise }) => noise?.used > 0.003 && noise.used < 0.008;
    expect(shareOf(many(20, { stated }), isNear)).toBeGreaterThanOrEqual(0.85);
  });

  test('steps that hide the noise of the repeats count as noise', () => {
    const { noise, slip } = watched({ seed: 1, sigma: 0.0005, stated: 0.001, step: 0.0125 });
    expect([noise.step, slip]).toEqual([expect.closeTo(0.0125, 5), undefined]);
    expect(noise.used).toBeGreaterThan(0.0035);
  });
});

test('steps are found in the heights of a level part, and not in heights that have none', () => {
  const random = new Random(1);
  const draw = (count, of) => Array.from({ length: count }, of);
  const level = draw(30, () => 0.0125 * Math.round(random.gaussian(0.7)));
  expect(stepOf(level, [0.005, 0.25])).toBeCloseTo(0.0125, 9);
  const twoLevels = (_, k) => 10 * (k % 2) + random.gaussian(0.005);
  for (const heights of [twoLevels, () => random.uniform(0, 20)])
    for (let count = 2; count < 60; count++) expect(stepOf(draw(count, heights), [0.005, 0.25])).toBeUndefined();
});

test('a fixed list of places and a small budget are not watched, unless the config asks', () => {
  const watches = (strategy, stop, watch, ownPlanner = false) =>
    isWatched(
      parseConfig({ ...config({}, stop), plan: { strategy }, probe: { driver: 'sim', sigma: 1, watch } }),
      ownPlanner,
    );
  expect([
    watches('grid', { maxTouches: 100 }),
    watches('halton', { maxTouches: 100 }),
    watches('adaptive', { maxTouches: 49 }),
    watches('adaptive', { maxTouches: 100 }, undefined, true),
    watches('adaptive', { tolerance: 1 }, false),
  ]).not.toContain(true);
  expect([
    watches('adaptive', { maxTouches: 50 }),
    watches('grid', { tolerance: 1 }),
    watches('grid', { maxTouches: 25 }, true),
  ]).not.toContain(false);
});

function config(flaws, stop = { tolerance: 0.02 }, part = 'warp', more = {}) {
  const { bounds } = namedPart(part);
  const region = { ...bounds, z: [bounds.z[0] - 2, bounds.z[1] + 2] };
  return { region, sim: { part }, probe: { driver: 'sim', sigma: 0.005, tipRadius: 1, flaws }, stop, ...more };
}

describe('in a run', () => {
  test('a warm-up is taken out and reported, and a refit gives the same', async () => {
    const [settings, journal] = [
      config({ warmUp: 0.05 }, { tolerance: 0.04, maxTouches: 130 }),
      scratch().path('journal.jsonl'),
    ];
    const { report, trace, estimate } = await run(settings, { journal });
    expect([report.stopReason, trace.marks.length]).toEqual(['tolerance', report.touches]);
    expect(report.truth.max).toBeLessThan(0.02);
    expect(report.drift.total).toBeCloseTo(0.05 * (1 - Math.exp(-report.touches / 25)), 1.7);
    expect(report.budget.parts).toContainEqual({ source: 'drift', sigma: report.drift.sigma, basis: 'measured' });
    expect(Math.hypot(...report.budget.parts.map(({ sigma }) => sigma))).toBeCloseTo(report.maxSigma, 9);

    const refitted = await run(settings, { journal, refit: true });
    expect([refitted.report.stopReason, refitted.report.touches]).toEqual(['tolerance', report.touches]);
    expect(refitted.estimate.surface.point(0.5, 0.5)[2]).toBeCloseTo(estimate.surface.point(0.5, 0.5)[2], 2.7);
  });

  test('a machine that has cooled in a pause is resumed in the frame of the first touch', async () => {
    const journal = scratch().path('journal.jsonl');
    await run(config({ warmUp: 0.06, warmUpTouches: 30 }, { maxTouches: 50 }), { journal });
    const { report, error } = await run(config({ warmUp: 0.06, warmUpTouches: 30 }, { maxTouches: 85 }), {
      journal,
      resume: true,
    });
    expect([error, report.touches]).toEqual([undefined, 85]);
    expect(readingsIn(journal)[50].target.reference).toBe('after-pause');
    expect(report.truth.max).toBeLessThan(0.02);
  });

  test('a slip stops it, stays out of the surface, and is mended by setting the zero again', async () => {
    const [stop, journal] = [{ maxTouches: 60 }, scratch().path('journal.jsonl')];
    const { report, error } = await run(config({ slip: { after: 24, by: 0.08 } }, stop), { journal });
    const { after, foundAt } = report.slip;
    expect([after <= 24, foundAt <= 36, report.drift.discarded]).toEqual([true, true, foundAt - after]);
    expect(error.message).toMatch(new RegExp(`slipped by 0.0[78]\\d? in z after touch ${after}\\.`));
    expect(report.truth.max).toBeLessThan(0.03);
    expect(readingsIn(journal)).toHaveLength(foundAt);

    const still = await run(config({ slip: { after: 0, by: 0.08 } }, stop), { journal, resume: true });
    expect(still.error.message).toMatch(/has moved/);
    const mended = await run(config({}, stop), { journal, resume: true });
    expect([mended.error, mended.report.touches, mended.report.drift.discarded]).toEqual([
      undefined,
      60,
      foundAt - after,
    ]);
    expect(mended.report.truth.max).toBeLessThan(0.02);
  });

  test.each(sweep([-2], [1.5]))(
    'a slip of %s mm among the first touches is kept out of the surface too',
    async (by) => {
      const { report, error } = await run(config({ slip: { after: 14, by } }, { maxTouches: 60 }, 'dent'));
      expect([error.message, report.slip.after]).toEqual([expect.stringMatching(/after touch 12\./), 12]);
      expect(report.drift.discarded).toBe(report.touches - 12);
    },
  );

  test('a reference point that the probe may no longer reach is given up for another', async () => {
    const [settings, journal] = [config({}, { maxTouches: 20 }), scratch().path('journal.jsonl')];
    const probe = { ...settings.probe, watch: true };
    await run({ ...settings, probe }, { journal });
    const keepOut = [{ x: [2, 6], y: [2, 6], z: [0, 1] }];
    const moved = { ...settings, probe: { ...probe, keepOut }, stop: { maxTouches: 26 } };
    const { error, report } = await run(moved, { journal, resume: true });
    const { target } = readingsIn(journal)[20];
    expect([error, report.touches, target.reference, target.u + target.v > 0.1]).toEqual([
      undefined,
      26,
      'after-pause',
      true,
    ]);
  });

  test.each(sweep([[30, 5000]], [[60, 15_000]]))(
    'drift is one for all faces of a scanned part (%i touches, %i points)',
    async (maxTouches, points) => {
      const scanner = { driver: 'sim', sigma: 0.02, points };
      const settings = config({ drift: 4.8 / maxTouches }, { maxTouches }, 'roof', { scanner });
      const { report, faces } = await run({ ...settings, probe: { ...settings.probe, watch: true } });
      expect(faces.length).toBeGreaterThan(2);
      expect(report.drift.total).toBeCloseTo(0.047, 1.8);
      expect(report.truth.rms).toBeLessThan(0.007);
    },
  );

  test('probe.systematic is in the bars, and puts a finer tolerance out of reach before the first move', async () => {
    const settings = config({ radiusError: 0.02 }, { tolerance: 0.02, maxTouches: 20 });
    const warnings = [];
    const { report } = await run(
      { ...settings, probe: { ...settings.probe, systematic: 0.015 } },
      { log: { info() {}, warn: (text) => warnings.push(text) } },
    );
    expect(warnings).toEqual([expect.stringMatching(/out of reach: probe.systematic of 0.015/)]);
    expect([report.bound95 > 0.029, report.truth.within95 > 0.9, report.budget.assumption]).toEqual([
      true,
      true,
      undefined,
    ]);
  });
});

test.skipIf(!hasData)(
  'a budget on a part that is rough all over goes to the part, and not to the reference point',
  async () => {
    const { report } = await trial({ part: 'volcano.csv', maxTouches: 100 });
    expect(report.drift.referenceTouches).toBeLessThan(8);
  },
);
