import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { parseConfig } from '../../src/config/config.js';
import { fitSurface, readCloud } from '../../src/index.js';
import { logged, surfloop } from '../support/command.js';
import { joined } from '../support/map-files.js';
import { scratch } from '../support/scratch.js';

const text = (points) => points.map((point) => point.join(' ')).join('\n');
const ply = (points) =>
  joined(
    `ply\nformat binary_little_endian 1.0\nelement vertex ${points.length}\n`,
    'property float x\nproperty float y\nproperty float z\nend_header\n',
    Float32Array.from(points.flat()),
  );
const read = (content) => readCloud(scratch().write('cloud', content));
const board = (height) => Array.from({ length: 25 }, (_, k) => [10 * (k % 5), 10 * Math.floor(k / 5), height(k)]);

function scan(count) {
  const random = new Random(3);
  return Array.from({ length: count }, () => {
    const [x, y] = [100 * random.uniform() - 50, 80 * random.uniform() - 40];
    return [x, y, 30 + 3 * Math.sin(x / 15) * Math.cos(y / 20) + random.gaussian(0.02)].map(Math.fround);
  });
}

test.each([
  ['0 0 0', () => [0, 0, 0]],
  ['-99999.9999', ([x, y]) => [x, y, -99999.9999]],
  ['-999', ([x, y]) => [x, y, -999]],
  ['-32768', ([x, y]) => [x, y, -32768]],
  ['the largest float', ([x, y]) => [x, y, 3.4e38]],
])('30% of %s leave the clean cloud, as text and as floats', async (_, marker) => {
  const [all, isLost] = [scan(20_000), (k) => k % 10 < 3];
  const clean = Float64Array.from(all.filter((_, k) => !isLost(k)).flat());
  for (const format of [text, ply]) {
    const { points, skipped } = await read(format(all.map((point, k) => (isLost(k) ? marker(point) : point))));
    expect(skipped).toBe(6000);
    expect(Buffer.from(points.slice().buffer).equals(Buffer.from(clean.buffer))).toBe(true);
  }
});

test('a fit with 30% of no-returns is at the noise', async () => {
  const { points } = await read(text(scan(5000).map((point, k) => (k % 10 < 3 ? [0, 0, 0] : point))));
  expect(fitSurface(points).report.rms).toBeLessThan(0.021);
});

test.each([
  ['one point at the origin', board((k) => 0.01 * k), 0],
  ['a probe that comes back to its zero', [...board((k) => 0.01 * k), [0, 0, 0]], 0],
  ['two zeros far under a part', [...board((k) => 30 + 0.01 * k), [0, 0, 0], [0, 0, 0]], 2],
  ['a real height of -999', board((k) => k - 1010), 0],
])('%s', async (_, points, skipped) => {
  expect(await read(text(points))).toMatchObject({ skipped });
});

/** LAS 1.2 with three points, of which the second is withheld, and one record of the projection. */
function las(id, payload) {
  const [header, record, points] = [227, 54, 60].map((length) => Buffer.alloc(length));
  header.write('LASF');
  header.set([1, 2], 24);
  header.writeUInt16LE(227, 94);
  header.writeUInt32LE(281 + payload.byteLength, 96);
  header.writeUInt32LE(1, 100);
  header.writeUInt16LE(20, 105);
  header.writeUInt32LE(3, 107);
  for (const at of [131, 139, 147]) header.writeDoubleLE(0.5, at);
  record.write('LASF_Projection', 2);
  record.writeUInt16LE(id, 18);
  record.writeUInt16LE(payload.byteLength, 20);
  for (let k = 0; k < 9; k++) points.writeInt32LE(2 * k + 2, 20 * Math.floor(k / 3) + 4 * (k % 3));
  points[35] = 128;
  return joined(header, record, payload, points);
}

test.each([
  ['keys', las(34735, Uint16Array.of(1, 1, 0, 2, 3076, 0, 1, 9001, 4099, 0, 1, 9002)), 'm', 0.3048],
  ['WKT', las(2112, Buffer.from('PROJCS["a",GEOGCS["b",UNIT["degree",0.017]],UNIT["foot",0.3048]]')), 'ft', 1],
])('LAS obeys the units in its %s, and drops what is withheld', async (_, content, units, zFactor) => {
  const cloud = await read(content);
  expect([...cloud.points]).toEqual([1, 2, 3 * zFactor, 7, 8, 9 * zFactor].map((value) => expect.closeTo(value, 9)));
  expect(cloud).toMatchObject({ units, withheld: 1 });
});

test('a config may spell its units in any case', () => {
  const region = { x: [0, 1], y: [0, 1], z: [0, 1] };
  const scanners = [{ driver: 'replay', file: 'a.csv', sigma: 1, units: 'In' }];
  expect(parseConfig({ units: 'MM', region, scanners })).toMatchObject({ units: 'mm', scanners: [{ units: 'in' }] });
  expect(() => parseConfig({ units: 'nm', region, scanners })).toThrow(/units must be one of.*not "nm"/);
});

test('fit and a replay say how they read a file, and obey its units', async () => {
  const folder = scratch();
  const file = folder.write(
    'a.csv',
    `Units: inch\n${text(Array(12).fill([0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5].map((z) => 1 + z / 100)))}`,
  );
  const fit = await surfloop('fit', file, '--pitch', '0.1', '--units', 'IN', '--out', folder.path('fit'));
  expect(fit.stdout).toMatch(
    /read +as a grid of 8 x 12 heights at a pitch of 0.1 x 0.1, x along each row; in inches\n/,
  );
  const config = folder.write('run.json', {
    region: { x: [-1, 19], y: [-1, 29], z: [24, 28] },
    scanner: { driver: 'replay', file, pitch: 0.1, sigma: 0.01 },
  });
  const run = await surfloop('run', config, '--out', folder.path('run'));
  expect(logged(run, 'info')).toContainEqual(expect.stringMatching(/^Read .*a.csv as a grid.*in inches\.$/));
  expect(folder.json('run/report.json')).toMatchObject({ points: 96, cropped: 0 });
});
