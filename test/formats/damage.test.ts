import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { loadPart } from '../../src/run/load-part.js';
import { InputError, readCloud, summarizeCloud } from '../../src/index.js';
import { SEED, whole } from '../support/random-geometry.js';
import { scratch } from '../support/scratch.js';
import { dataFile, expectedClouds, hasData } from '../support/shared-data.js';

const SAMPLES = [
  ...Object.keys(expectedClouds).filter((path) => path.startsWith('formats/') && !path.includes('compressed')),
  'surfaces/terrain_samp53_ground.pcd',
];
const noise = (random, length) => Buffer.from(Array.from({ length }, () => whole(random, 0, 255)));
const somewhere = (random, { length }) =>
  whole(random, 0, (random.uniform() < 0.5 ? Math.min(400, length) : length) - 1);

const DAMAGES = [
  (random, bytes) => bytes.subarray(0, somewhere(random, bytes)),
  (random, bytes) => Buffer.concat([bytes, random.uniform() < 0.5 ? Buffer.alloc(300) : noise(random, 300)]),
  (random, bytes) => (noise(random, 4).copy(bytes, somewhere(random, bytes)), bytes),
  (random, bytes) => (Buffer.from('ffffff7f', 'hex').copy(bytes, somewhere(random, bytes)), bytes),
  (random, bytes) =>
    Buffer.from(
      bytes
        .toString('latin1')
        .replace(/\b\d+\b/g, (count, at) => (at < 400 && random.uniform() < 0.2 ? '4000000000' : count)),
      'latin1',
    ),
];

describe.skipIf(!hasData)('public samples', () => {
  test.each(SAMPLES)(`%s, cut, padded or corrupted, gives a cloud or a clear error (seed ${SEED})`, async (sample) => {
    const [folder, random] = [scratch(), new Random(SEED)];
    for (let round = 0; round < 25; round++) {
      const path = folder.write(
        basename(sample),
        DAMAGES[round % DAMAGES.length](random, readFileSync(dataFile(sample))),
      );
      const outcome = await summarizeCloud(path).catch((error) => error);
      if (outcome instanceof Error) {
        expect(outcome, `round ${round}`).toBeInstanceOf(InputError);
        expect(outcome.message).toMatch(/(byte|line|point|vertex|vertices|header|row|column|start|empty)/);
        expect(outcome.message).not.toMatch(/undefined|NaN/);
      } else expect([...outcome.min, ...outcome.max].every(Number.isFinite)).toBe(true);
    }
  });

  test.each([
    ['stl_binary.stl', 1368],
    ['stl_ascii.stl', 285],
    ['ply_ascii_sized_types.ply', 12],
    ['ply_le_body_starts_with_lf.ply', 12],
  ])('%s gives its %d triangles', async (name, count) => {
    const triangles = [];
    await readCloud(dataFile(`formats/${name}`), { onTriangle: (...corners) => triangles.push(corners) });
    expect(triangles).toHaveLength(count);
  });
});

test('a mesh keeps its triangles as a part', async () => {
  const corners = 'v 0 0 0\nv 9 0 1\nv 9 9 0\nv 0 9 1\n';
  const middle = async (faces) => (await loadPart(scratch().write('a.obj', corners + faces), 'mm')).height(4.5, 4.5);
  expect([await middle('f 1 2 3 4\n'), await middle('f -3/1 -2/1 -1/1\nf 2//1 4//1 1//1\n')]).toEqual([0, 1]);
  await expect(middle('f 1 2 7\n')).rejects.toThrow(/triangle 1 uses a vertex/);
});

test.each([
  ['a.x3p', 'PK\x03\x04', /Gwyddion/],
  ['a.xlsx', 'PK\x03\x04', /Save the sheet as CSV/],
  ['a.asc', 'ncols 3\nnrows 1\n1 2 3\n', /gdal_translate/],
])('%s gets a way to convert it', async (name, content, advice) => {
  await expect(readCloud(scratch().write(name, content))).rejects.toThrow(advice);
});
