import { expect, test } from 'vitest';
import { loadConfig } from '../../src/index.js';
import { parseConfig } from '../../src/config/config.js';
import { scratch } from '../support/scratch.js';

const GOOD = {
  region: { x: [0, 1], y: [0, 1], z: [0, 1] },
  probe: { driver: 'sim', sigma: 0.1 },
  stop: { maxTouches: 9 },
};

test.each([
  [{ stop: { tolerence: 1 } }, 'stop has no key "tolerence". Did you mean "tolerance"?'],
  [{ regoin: GOOD.region, region: undefined }, 'Did you mean "region"?'],
  [{ probe: { ...GOOD.probe, safez: 3 } }, 'Did you mean "safeZ"?'],
  [{ probe: { driver: 'sim' } }, 'probe.sigma is missing'],
  [{ probe: { driver: 'sim', sigma: '0,1' } }, 'probe.sigma must be a number, not "0,1"'],
  [{ probe: { driver: 'sim', sigma: 0 } }, 'probe.sigma must be above 0, not 0'],
  [{ probe: { driver: 'grlb' } }, 'probe.driver must be one of sim,'],
  [{ probe: { ...GOOD.probe, safeZ: 1.5, tipRadius: 1 } }, 'probe.safeZ must be at least 2'],
  [{ probe: undefined }, 'needs a scanner, a probe or both'],
  [{ region: { ...GOOD.region, y: [5, 5] } }, 'region.y must be [low, high], with low below high'],
  [{ region: { ...GOOD.region, y: 5 } }, 'region.y must be [low, high]'],
  [{ stop: {} }, 'stop needs a tolerance, maxTouches or both'],
  [{ units: 'inch' }, 'units must be one of mm, in, m, not "inch"'],
  [{ model: { net: '3x900' } }, '4 to 256 control points a side'],
])('%j is refused in plain words', (change, message) => {
  expect(() => parseConfig({ ...GOOD, ...change })).toThrow(message);
});

test('a config saved as UTF-16 with CR line ends reads the same', () => {
  const text =
    '\ufeff# Maß\rregion: {x: [0, 1], y: [0, 1], z: [0, 1]}\rprobe:\r  driver: sim\r  sigma: 0.1\rstop: {maxTouches: 9}\r';
  expect(loadConfig(scratch().write('config.yaml', Buffer.from(text, 'utf16le')))).toEqual(GOOD);
});

test("a file is looked for from the config's folder", () => {
  const folder = scratch();
  expect(loadConfig(folder.write('config.json', { ...GOOD, sim: { part: 'a.ply' } })).sim.part).toBe(
    folder.path('a.ply'),
  );
});

test.each([
  ['', /empty/],
  ['region: [1, 2\nstop: 3', /not valid YAML or JSON.*line 2/],
  ['units: mm\nunits: in', /unique at line 2/],
  ['units: *nothing', /alias/],
])('the text %j is refused', (text, message) => {
  expect(() => loadConfig(scratch().write('config.yaml', text))).toThrow(message);
});
