import { setImmediate } from 'node:timers/promises';
import { concat, NEVER, of, throwError } from 'rxjs';
import { expect, test } from 'vitest';
import { namedPart } from '../../sim/analytic-parts.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import { DeviceError, run } from '../../src/index.js';
import { joinBatches } from '../support/batches.js';
import { largestDifference } from '../support/random-geometry.js';
import { sweep } from '../support/sweep.js';

const region = { x: [0, 100], y: [0, 100], z: [-6, 30] };
const model = { net: '16x16' };
const SCAN = joinBatches([
  ...virtualScan(namedPart('wave'), { seed: 1, sigma: 0.05, points: 3000, order: 'sweep', shadows: [] }),
]);
const simulate = (part, more) => run({ region, model, sim: { part }, probe: { driver: 'sim', sigma: 0.005 }, ...more });
const scanWith = (points$, options, more) =>
  run({ region, model, scanner: { driver: 'custom', sigma: 0.05 }, ...more }, { scanner: { points$ }, ...options });

/** A machine over a level plate that notes its calls. `onContact` may throw. */
function plateProbe(onContact = () => undefined) {
  const probe = { calls: [], busy: 0, mostBusy: 0, contacts: 0 };
  const call =
    (name, result = () => undefined) =>
    async (...args) => {
      probe.calls.push(name);
      probe.mostBusy = Math.max(probe.mostBusy, ++probe.busy);
      await setImmediate();
      probe.busy--;
      return result(...args);
    };
  const touch = ([x, y, z], feed) => {
    if (z > 0) return { stand: [x, y, z] };
    if (feed <= 60) onContact(++probe.contacts);
    return { contact: [x, y, 0], stand: [x, y, 0] };
  };
  return Object.assign(probe, {
    open: call('open'),
    state: call('state', () => ({ position: [0, 0, 40] })),
    move: call('move'),
    probe: call('probe', touch),
    halt: call('halt'),
    close: call('close'),
  });
}
const probeWith = (probe, options) =>
  run(
    { region, model, probe: { driver: 'custom', sigma: 0.01, safeZ: 40 }, stop: { maxTouches: 12 } },
    { probe, ...options },
  );

test.each(sweep(['grid'], ['adaptive', 'next-best', 'halton']))(
  '%s digitizes a blank part within its error bars',
  async (strategy) => {
    const { report } = await simulate('wave', { plan: { strategy }, stop: { maxTouches: 100 } });
    expect(report).toMatchObject({ stopReason: 'max-touches', touches: 100, strategy });
    expect(report.truth.rms).toBeLessThan(0.04);
    expect(report.truth.within95).toBeGreaterThan(0.9);
  },
);

test('a run stops at its tolerance, and the claim is true', async () => {
  const { report } = await simulate('wave', { stop: { tolerance: 0.05 } });
  expect(report).toMatchObject({ stopReason: 'tolerance', toleranceMet: true });
  expect(report.bound95).toBeLessThanOrEqual(0.05);
  expect(report.truth.max).toBeLessThan(0.05);
});

test('a smooth scan does not vouch for a hole that is wider than maxGap', async () => {
  const scanner = { driver: 'sim', sigma: 0.01, points: 5000, shadows: [{ x: 50, y: 50, radius: 15 }] };
  const alone = (await simulate('plane', { scanner, probe: undefined, stop: { tolerance: 0.05 } })).report;
  expect(alone).toMatchObject({ stopReason: 'scan-complete', toleranceMet: false });
  expect(alone.bound95).toBeLessThan(0.05);
  const probed = (await simulate('plane', { scanner, stop: { tolerance: 0.05 } })).report;
  expect([probed.stopReason, probed.touches > 0, probed.largestGap <= 20]).toEqual(['tolerance', true, true]);
  expect(probed.touches).toBeLessThan(30);
});

test('a dense scan reports the finest gap that it could have seen', async () => {
  const scanner = { driver: 'sim', sigma: 0.01, points: 200_000 };
  const { report } = await simulate('plane', { scanner, probe: undefined, stop: {} });
  expect(report.largestGap).toBeGreaterThan(1);
  expect(report.largestGap).toBeLessThan(3);
});

test('a net too coarse for the scan keeps the run from claiming a fine tolerance', async () => {
  const scanner = { driver: 'sim', sigma: 0.01, points: 20_000 };
  const { report } = await simulate('franke', {
    scanner,
    model: { net: '8x8' },
    stop: { tolerance: 0.05, maxTouches: 10 },
  });
  expect(report.toleranceMet).toBe(false);
  expect(report.truth.within95).toBeGreaterThan(0.9);
});

test('misses beyond the edge of the part are planned around', async () => {
  const { report } = await simulate('wave', { region: { ...region, x: [0, 150] }, stop: { maxTouches: 120 } });
  expect(report.misses).toBeGreaterThan(0);
  expect(report.misses).toBeLessThan(40);
  expect(report.offPart).toBeCloseTo(0.3, 1);
  expect(report.truth.rms).toBeLessThan(0.1);
});

test('a region that misses the part gives no surface, and says why', async () => {
  const { estimate, error } = await simulate('wave', { region: { ...region, z: [20, 30] }, stop: { maxTouches: 9 } });
  expect(estimate).toBeUndefined();
  expect(error.message).toMatch(/touches found nothing in the region/);
});

test('the order and batching of a scan do not change the surface', async () => {
  const backwards = Array.from({ length: SCAN.length / 3 }, (_, k) => SCAN.subarray(3 * k, 3 * k + 3)).reverse();
  const [whole, piecemeal] = await Promise.all([scanWith(of(SCAN)), scanWith(of(...backwards))]);
  expect(largestDifference(whole.estimate.surface.controls, piecemeal.estimate.surface.controls)).toBeLessThan(1e-7);
});

test('points outside the region are counted and left out', async () => {
  const { report } = await scanWith(of(SCAN, Float64Array.of(50, 50, 99, -20, 50, 0, NaN, 1, 1)));
  expect(report).toMatchObject({ points: SCAN.length / 3 + 3, rejected: 3 });
  expect(report.rms).toBeLessThan(0.06);
});

test('a scanner that fails leaves the surface so far', async () => {
  const { estimate, report } = await scanWith(
    concat(
      of(SCAN),
      throwError(() => new DeviceError('it broke.')),
    ),
  );
  expect(report).toMatchObject({ stopReason: 'failed', error: 'scanner: it broke.', points: SCAN.length / 3 });
  expect(estimate.surface.point(0.5, 0.5)[2]).toBeCloseTo(namedPart('wave').height(50, 50), 1);
});

test('the operator can end a scan, and the probe takes over', async () => {
  const endScan = new AbortController();
  const more = { sim: { part: 'wave' }, probe: { driver: 'sim', sigma: 0.005 }, stop: { maxTouches: 3 } };
  const { report } = await scanWith(
    concat(of(SCAN), NEVER),
    { endScan: endScan.signal, onProgress: () => endScan.abort() },
    more,
  );
  expect(report).toMatchObject({ stopReason: 'max-touches', touches: 3, points: SCAN.length / 3 });
});

test('one command is in flight at a time, and the probe is let go at the end', async () => {
  const probe = plateProbe();
  const { report } = await probeWith(probe);
  expect([report.touches, probe.mostBusy, probe.calls.at(-1)]).toEqual([12, 1, 'close']);
});

test('a probe that fails is halted and closed, and earlier touches are kept', async () => {
  const probe = plateProbe((contact) => {
    if (contact === 7) throw new DeviceError('alarm.');
  });
  const { estimate, report } = await probeWith(probe);
  expect(report).toMatchObject({ stopReason: 'failed', error: expect.stringMatching(/^probe: alarm/), touches: 6 });
  expect([probe.calls.slice(-2), estimate !== undefined]).toEqual([['halt', 'close'], true]);
});

test('an interrupt halts the probe, and keeps the touch that was just made', async () => {
  const interrupt = new AbortController();
  const probe = plateProbe((contact) => contact === 7 && interrupt.abort());
  const { report } = await probeWith(probe, { signal: interrupt.signal });
  expect(report).toMatchObject({ stopReason: 'interrupted', touches: 7 });
  expect(probe.calls.slice(probe.calls.indexOf('halt'))).toEqual(['halt', 'close']);
});
