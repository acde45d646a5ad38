import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { parseConfig } from '../../src/config/config.js';
import { surfloop } from '../support/command.js';
import { box, hills, merged, objText } from '../support/nominals.js';
import { scratch } from '../support/scratch.js';
import { sweepTest } from '../support/sweep.js';

const probe = { driver: 'sim', sigma: 0.003, tipRadius: 1.5 };
const placement = { translation: [1.5, -1, 0.8], rotation: [0.5, -0.8, 0.6] };
const region = { x: [-5, 105], y: [-5, 75], z: [-12, 20] };
const CONFIG = { region, probe, nominal: { file: 'part.obj' }, stop: { profile: 0.1, maxGap: 35 }, sim: { placement } };

function workshop(mesh = hills(12)) {
  const folder = scratch();
  const file = folder.write('part.obj', objText(mesh));
  const command = (config, ...flags) =>
    surfloop('run', folder.write('run.json', config), '--out', folder.path('out'), ...flags);
  const report = () => JSON.parse(readFileSync(folder.path('out/report.json'), 'utf8'));
  return { folder, file, command, report };
}

test('a run that is resumed passes a sound part that sits askew, and saves its verdict and its surface', async () => {
  const { folder, command, report } = workshop();
  expect(await command({ ...CONFIG, stop: { profile: 0.1, maxTouches: 10 } })).toMatchObject({ code: 3 });
  expect(report().inspection.verdict).toBe('undecided');
  const { code, stdout, stderr } = await command(CONFIG, '--resume');
  expect(code, stderr).toBe(0);
  expect(stdout).toMatch(/^Pass/);
  const { inspection, stopReason, truth } = report();
  expect(stopReason).toBe('verdict');
  expect(inspection.profile + inspection.uncertainty).toBeLessThanOrEqual(0.1);
  placement.translation.forEach((by, axis) => expect(inspection.pose.translation[axis]).toBeCloseTo(by, 1));
  expect(truth.max).toBeLessThan(report().faces[0].bound95);
  for (const name of ['surface.step', 'results.qif', 'deviations.csv', 'touch-deviations.csv'])
    expect(existsSync(folder.path(`out/${name}`)), name).toBe(true);
}, 120_000);

test('a dented part fails with exit 3', async () => {
  const { command, report } = workshop();
  const bumps = [{ x: 40, y: 30, height: -0.2, width: 35 }];
  expect(await command({ ...CONFIG, sim: { placement, bumps } })).toMatchObject({
    code: 3,
    stdout: expect.stringMatching(/^Fail/),
  });
  expect(report().inspection.verdict).toBe('fail');
}, 120_000);

sweepTest(
  'a step that is too low fails, though each face is flat',
  async () => {
    const stepped = (height) => merged(box([100, 70, 5]), box([30, 30, height], [35, 20, 5.001]));
    const { folder, file } = workshop(stepped(6));
    const part = folder.write('made.obj', objText(stepped(5.7)));
    const { report } = await run({ ...CONFIG, nominal: { file }, sim: { part, placement } });
    expect(report.inspection.verdict).toBe('fail');
  },
  120_000,
);

sweepTest(
  'a tolerance maps the deviation to that accuracy',
  async () => {
    const { file } = workshop();
    const bump = { x: 60, y: 30, height: 0.08, width: 40 };
    const nominal = { file, align: 'none' };
    const { report, inspected } = await run({
      ...CONFIG,
      nominal,
      stop: { tolerance: 0.02, maxGap: 35 },
      sim: { bumps: [bump] },
    });
    expect(report).toMatchObject({ stopReason: 'tolerance', toleranceMet: true });
    const { points, deviations } = inspected.map;
    const truth = (k) => bump.height * 2 ** (-((points[3 * k] - 60) ** 2 + (points[3 * k + 1] - 30) ** 2) / 400);
    expect(Math.max(...deviations.map((deviation, k) => Math.abs(deviation - truth(k))))).toBeLessThan(0.02);
  },
  120_000,
);

test('a slip ends the run with no verdict', async () => {
  const { file } = workshop();
  const flaws = { slip: { after: 12, by: 0.15 } };
  const { report } = await run({ ...CONFIG, nominal: { file }, probe: { ...probe, flaws } });
  expect(report).toMatchObject({
    stopReason: 'failed',
    error: expect.stringMatching(/moved/),
    inspection: { verdict: 'undecided' },
  });
}, 120_000);

test('a scanner alone gives the verdict from its scan', async () => {
  const { file } = workshop();
  const scanner = { driver: 'sim', sigma: 0.01, points: 5000 };
  const { report } = await run({ ...CONFIG, nominal: { file }, probe: undefined, scanner });
  expect(report.inspection.verdict).toBe('pass');
}, 120_000);

test('keys that make no sense are refused, and so is a nominal out of reach', async () => {
  expect(() => parseConfig({ ...CONFIG, nominal: undefined })).toThrow(/stop.profile needs a nominal/);
  expect(() => parseConfig({ ...CONFIG, plan: { strategy: 'grid' } })).toThrow(/plan.strategy has no use/);
  const { command } = workshop();
  const { code, stderr } = await command({ ...CONFIG, region: { ...region, x: [500, 600] } });
  expect([code, stderr]).toEqual([2, expect.stringContaining('can reach no place on the nominal')]);
}, 60_000);
