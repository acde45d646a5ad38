import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { InputError, readCloud } from '../../src/index.js';
import { surfloop } from '../support/command.js';
import { scratch } from '../support/scratch.js';

const path = (name) => `test/formats/recordings/${name}`;
const ALL = ['none.bag', 'bz2.bag', 'lz4.bag', 'none.mcap', 'zstd.mcap'];
const GRID = Array.from({ length: 100 }, (_, k) => [Math.floor(k / 10), k % 10]).map(([i, j]) => [
  10 * i,
  10 * j,
  10 + i + 2 * j,
]);

/** To a micrometre, and sorted. */
const millimetres = ({ points }) =>
  Array.from({ length: points.length / 3 }, (_, k) =>
    [...points.subarray(3 * k, 3 * k + 3)].map((metres) => Math.round(1e6 * metres) / 1000 + 0),
  ).sort((a, b) => a[0] - b[0] || a[1] - b[1]);

test.each(ALL)('%s gives each point where tf2 has it, and counts the rest', async (name) => {
  const cloud = await readCloud(path(name), { topic: 'cloud' });
  expect(millimetres(cloud)).toEqual(GRID);
  expect(cloud).toMatchObject({ units: 'm', topic: '/cloud', frame: 'world', skipped: 22, dropped: 10 });
  expect(cloud.warnings).toEqual([expect.stringMatching(/^dropped 1 of its 11 clouds.*from "sensor" to "world"/)]);
});

test.each(['lz4.bag', 'zstd.mcap'])(
  'in %s, a topic and a frame can be chosen from those that are listed',
  async (name) => {
    const read = (options) => readCloud(path(name), options);
    expect(millimetres(await read({ topic: '/cloud', frame: '/fixture' }))).toEqual(
      GRID.map(([x, y, z]) => [x - 100, y, z]),
    );
    expect(millimetres(await read({ topic: '/scan', frame: 'base' }))).toEqual([[1000, 0, 0]]);
    await expect(read()).rejects.toThrow(/several topics of clouds.*one of "\/cloud", "\/scan"\.$/);
    await expect(read({ topic: '/note' })).rejects.toThrow(/no clouds on "\/note".*"\/cloud", "\/scan"/);
    await expect(read({ topic: '/cloud', frame: 'map' })).rejects.toThrow(
      /no frame "map", only "arm", "base", "fixture"/,
    );
  },
);

test.each(['lz4.bag', 'zstd.mcap'])('%s is refused wherever it is cut short', async (name) => {
  const [bytes, folder] = [readFileSync(path(name)), scratch()];
  for (let length = bytes.length - 1; length > 4200; length -= length > bytes.length - 60 ? 3 : 997)
    await expect(readCloud(folder.write(name, bytes.subarray(0, length)), { topic: '/cloud' })).rejects.toThrow(
      /cut short/,
    );
});

test.each(['lz4.bag', 'bz2.bag'])('a damaged chunk of %s is an error, which spoils no later reading', async (name) => {
  const bytes = readFileSync(path(name));
  bytes[4500] ^= 0xff;
  const reading = readCloud(scratch().write(name, bytes), { topic: '/cloud' });
  await expect(reading).rejects.toThrow(InputError);
  await expect(reading).rejects.toThrow(/is damaged/);
  expect((await readCloud(path(name), { topic: '/cloud' })).points).toHaveLength(300);
});

test('messages that are compressed one by one get advice', async () => {
  await expect(readCloud(path('each-message.mcap'), { topic: '/cloud' })).rejects.toThrow(/ros2 bag convert/);
});

test('fit reads a recording, and reports its frame and what was dropped', async () => {
  const out = scratch().path('out');
  const { code, stdout } = await surfloop(
    'fit',
    path('zstd.mcap'),
    '--topic',
    '/cloud',
    '--frame',
    'fixture',
    '--out',
    out,
  );
  expect([code, stdout]).toEqual([0, expect.stringMatching(/frame +"fixture"\n +dropped +10 points/)]);
  const report = JSON.parse(readFileSync(`${out}/report.json`, 'utf8'));
  expect(report).toMatchObject({ points: 100, dropped: 10, skipped: 22, units: 'm' });
  expect(report.rms).toBeLessThan(1e-6);
});
