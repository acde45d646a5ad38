import { expect, test } from 'vitest';
import { progressLine } from '../../src/cli/run/progress-line.js';
import { parseConfig } from '../../src/config/config.js';
import { prepareMesh } from '../../src/inspect/nominal.js';
import { loadConfig } from '../../src/run/load-config.js';
import { loadPart } from '../../src/run/load-part.js';
import { loadStart } from '../../src/run/load-start.js';
import { withNominalRegion } from '../../src/run/nominal-region.js';
import { nominalEdges } from '../../src/view/inspection/nominal-edges.js';
import { surfloop } from '../support/command.js';
import { scratch } from '../support/scratch.js';

const PLATE = 'v 0 0 0\nv 40 0 0\nv 40 30 0\nv 0 30 0\nf 1 2 3 4\n';

test('a region that is left out is the box of the placed nominal, with room for the doubt in its place', async () => {
  const folder = scratch();
  folder.write('plate.obj', PLATE);
  const placement = { translation: [100, 0, 5], rotation: [0, 0, 90], within: 1, withinDegrees: 2 };
  const config = {
    nominal: { file: 'plate.obj', placement },
    probe: { driver: 'sim', sigma: 0.01, tipRadius: 2 },
    stop: { profile: 0.1 },
  };
  const read = (more) =>
    withNominalRegion(loadConfig(folder.write('config.json', JSON.stringify({ ...config, ...more }))));
  // Two degrees move the ends of levers of 20, 15 and 25 mm by 0.70, 0.52 and 0.87 mm.
  expect((await read({})).region).toEqual({ x: [66.3, 103.7], y: [-3.6, 43.6], z: [3.1, 6.9] });
  expect((await read({ region: { z: [0, 9] } })).region).toEqual({ x: [66.3, 103.7], y: [-3.6, 43.6], z: [0, 9] });
  expect(() => read({ region: { w: [0, 9] } })).toThrow(/region/);
  const low = await read({ probe: { ...config.probe, safeZ: 8 } });
  expect(() => parseConfig(low)).toThrow('probe.safeZ must be at least 8.9');
});

test("the live view draws a nominal's borders and creases, and none of the edges within a face", () => {
  // A roof of two squares, whose ridge is along y.
  const points = Float64Array.of(0, 0, 0, 0, 1, 0, 1, 0, 1, 1, 1, 1, 2, 0, 0, 2, 1, 0);
  const roof = prepareMesh({ points, triangles: Uint32Array.of(0, 2, 3, 0, 3, 1, 2, 4, 5, 2, 5, 3) });
  expect(nominalEdges(roof)).toHaveLength(2 * 7);
});

test('a simulated part and a start say how their file was read', async () => {
  const path = scratch().write('part.csv', 'x (in),y (in),z (in)\n0,0,1\n4,0,1\n0,3,1\n4,3,2\n');
  const lines = [];
  const log = { info: (line) => lines.push(line), warn: (line) => lines.push(line) };
  await loadPart(path, 'mm', log);
  await loadStart({ model: { start: path }, units: 'mm' }, log);
  const read = expect.stringMatching(/^Read .*part.csv as a table.*in inches/);
  expect(lines).toEqual([read, expect.stringMatching(/keeps its numbers, so they are taken as mm/), read]);
});

test("init writes a job's samples, and leaves a file of the same name alone", async () => {
  const folder = scratch();
  folder.write('sample.step', 'mine');
  const { code } = await surfloop('init', 'inspect', '--out', folder.path('job.yaml'), '--force');
  expect([code, folder.text('sample.step')]).toEqual([0, 'mine']);
  expect(folder.text('sample-scan.xyz')).toMatch(/^# A made-up scan/);
});

test('the progress line shows no bound that is wider than the region, and says why a run goes on within its tolerance', () => {
  const config = { units: 'mm', region: { z: [0, 20] }, probe: {}, stop: { tolerance: 0.1 } };
  expect([6200, 0.5, 0.02].map((bound95) => progressLine({ phase: 'probing', touches: 9, bound95 }, config))).toEqual([
    'probing  9 touches  no bound yet, aiming for 0.1',
    'probing  9 touches  95% bound 0.5 mm, aiming for 0.1',
    'probing  9 touches  95% bound 0.02 mm, checking gaps and edges',
  ]);
});
