import { existsSync, readFileSync } from 'node:fs';
import { concat, from, NEVER, throwError } from 'rxjs';
import { expect, test } from 'vitest';
import { namedPart } from '../../sim/analytic-parts.js';
import { Random } from '../../sim/random.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import { closestPoint, DeviceError, readCloud, run } from '../../src/index.js';
import { expectRefusal, simulator, surfloop } from '../support/command.js';
import { largestDifference, SEED, shuffled } from '../support/random-geometry.js';
import { scratch } from '../support/scratch.js';
import { dataFile, hasData } from '../support/shared-data.js';
import { sweep } from '../support/sweep.js';
import { errorsOn, regionOf, trial } from '../support/trial.js';

const part = namedPart('wave');
const region = regionOf(part);
const model = { net: '16x16' };
const custom = { driver: 'custom', sigma: 0.02 };
const PROFILES = [...virtualScan(part, { seed: 1, sigma: 0.02, points: 10_000, order: 'sweep', shadows: [] })];
const feeding = (batches) => ({ points$: from(batches) });
const errorOf = ({ estimate }) => errorsOn(part, (u, v) => estimate.surface.point(u, v)).rms;

test.skipIf(!hasData).each(sweep(['its own'], ['a random']))('the bunny in %s order fits to 0.33 mm', async (order) => {
  const { points } = await readCloud(dataFile('surfaces/bun000.ply'));
  const rows = Array.from({ length: points.length / 3 }, (_, k) => [...points.subarray(3 * k, 3 * k + 3)]);
  const config = {
    units: 'm',
    region: { x: [-0.095, 0.062], y: [0.035, 0.189], z: [-0.06, 0.06] },
    model: { net: '40x30' },
    scanner: { ...custom, sigma: 1e-4 },
  };
  const sent = order === 'its own' ? points : Float64Array.from(shuffled(new Random(SEED), rows).flat());
  const { estimate } = await run(config, { scanner: feeding([sent]) });
  const judged = rows.filter((_, k) => k % 10 === 0);
  const squares = judged.reduce((sum, point) => sum + closestPoint(estimate.surface, point).distance ** 2, 0);
  expect(Math.sqrt(squares / judged.length)).toBeLessThan(0.33e-3);
});

test.each(sweep([[40, 20_000]], [[80, 200_000]]))(
  '%i touches correct a scan of %i points that is offset, tilted and blind over a bump',
  async (maxTouches, points) => {
    const scan = {
      sigma: 0.05,
      points,
      offset: 0.1,
      tilt: [0.001, -0.0005],
      shadows: [{ x: 60, y: 45, radius: 15 }],
    };
    const { rms, covered, report } = await trial({ part: 'bump', scan, maxTouches });
    expect(rms).toBeLessThan(0.01);
    expect(covered).toBeGreaterThan(0.9);
    expect(report.scanners[0].offset).toBeCloseTo(0.1, 2);
    expect(report.scanners[0].tilt[0]).toBeCloseTo(0.001, 3);
  },
);

test('a second scanner is weighed by its own sigma, and its offset is found', async () => {
  const second = { driver: 'sim', sigma: 0.2, points: 10_000, offset: 0.5 };
  const result = await run(
    { region, model, sim: { part: 'wave' }, scanners: [custom, second] },
    { scanner: [feeding(PROFILES)] },
  );
  expect(result.report.points).toBe(20_000);
  expect(result.report.scanners[1].offset).toBeCloseTo(0.5, 1);
  expect(errorOf(result)).toBeLessThan(0.005);
});

test('a scan alone lists its hole as a place to scan again', async () => {
  const scanner = { driver: 'sim', sigma: 0.02, shadows: [{ x: 30, y: 70, radius: 10 }] };
  const { rescan } = (await run({ region, model, scanner, sim: { part: 'wave' } })).report;
  expect(rescan).toHaveLength(1);
  expect(rescan[0].cause).toBe('hole');
  expect(largestDifference([...rescan[0].x, ...rescan[0].y], [20, 40, 60, 80])).toBeLessThan(3);
});

test.each(['text', 'float32'])('%s profiles with a feed give the part', async (format) => {
  const flags = ['--part', 'wave', '--points', 10_000, '--sigma', 0.02, '--profiles', '--format', format];
  const { address } = await simulator('lines', '--listen', 'ws://127.0.0.1:0', ...flags);
  const placement = { transform: { translate: [0, 0.5, 0] }, profile: { feed: [0, 1, 0] } };
  expect(
    errorOf(
      await run({ region, model, scanner: { driver: 'lines', port: address, format, sigma: 0.02, ...placement } }),
    ),
  ).toBeLessThan(0.005);
});

test('profiles in inches from a tilted sensor over a turntable give the part', async () => {
  const profile = (_, k) => {
    const angle = (-k * Math.PI) / 180;
    return Float64Array.from(
      Array.from({ length: 150 }, (_, n) => {
        const r = n - 74.5;
        // The sensor is turned 90 degrees about y, so its x looks down.
        return [-(part.height(50 + r * Math.cos(angle), 50 + r * Math.sin(angle)) - 7) / 25.4, 0, r / 25.4];
      }).flat(),
    );
  };
  const placement = {
    units: 'in',
    transform: { rotate: [0, 90, 0], translate: [50, 50, 7] },
    profile: { turntable: { step: 1, centre: [50, 50] } },
  };
  const result = await run(
    { region, model, scanner: { ...custom, ...placement } },
    { scanner: feeding(Array.from({ length: 180 }, profile)) },
  );
  expect(errorOf(result)).toBeLessThan(0.003);
});

test('a worker publishes surfaces while the scan goes on', async () => {
  const endScan = new AbortController();
  const previews = [];
  const onSurface = (estimate) => (previews.push(estimate), endScan.abort());
  await run(
    { region, model, scanner: custom },
    { scanner: { points$: concat(from(PROFILES), NEVER) }, endScan: endScan.signal, onSurface },
  );
  expect(errorOf({ estimate: previews[0] })).toBeLessThan(0.01);
  expect(Math.sqrt(previews[0].variance(0.5, 0.5))).toBeLessThan(0.01);
});

test('a scan that fails halfway is resumed from its checkpoint, to the same surface', async () => {
  const [config, checkpoint] = [{ region, model, scanner: custom }, scratch().path('scan.voxels')];
  const failing = {
    points$: concat(
      from(PROFILES.slice(0, 50)),
      throwError(() => new DeviceError('gone')),
    ),
  };
  expect((await run(config, { checkpoint, scanner: failing })).report.stopReason).toBe('failed');
  const resumed = await run(config, { checkpoint, resume: true, scanner: feeding(PROFILES.slice(50)) });
  const whole = await run(config, { scanner: feeding(PROFILES) });
  expect(resumed.report.points).toBe(10_000);
  expect(largestDifference(resumed.estimate.surface.controls, whole.estimate.surface.controls)).toBeLessThan(1e-9);
});

test('raw points are kept only on request, no point counts twice on resuming, and a refit takes another net', async () => {
  const folder = scratch();
  const config = { region, model, sim: { part: 'wave' }, scanner: { driver: 'sim', sigma: 0.02, points: 10_000 } };
  const start = (more, ...flags) =>
    surfloop('run', folder.write('a.json', { ...config, ...more }), '--out', folder.path('out'), ...flags);
  await start();
  expect(existsSync(folder.path('out/scan-1.ply'))).toBe(false);
  await start({}, '--force', '--record');
  expect((await readCloud(folder.path('out/scan-1.ply'))).points).toEqual(
    Float64Array.from(PROFILES.flatMap((batch) => [...batch])),
  );
  await start({}, '--resume');
  expect(folder.json('out/report.json').points).toBe(10_000);

  const offline = {
    model: { net: '20x12' },
    scanner: { driver: 'lines', port: folder.path('no-such-port'), sigma: 0.02 },
  };
  expect((await start(offline, '--refit')).code).toBe(0);
  expect(folder.json('out/report.json')).toMatchObject({ points: 10_000, net: [20, 12] });
  expectRefusal(await start({ region: { ...region, x: [0, 90] } }, '--resume'), 2, /the scan was made with region/);
  folder.write('out/scan.voxels', readFileSync(folder.path('out/scan.voxels')).subarray(0, 5000));
  expectRefusal(await start({}, '--resume'), 2, /cut short/);
});
