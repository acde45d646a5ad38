import { expect, test } from 'vitest';
import { readCloud } from '../../src/index.js';
import { scratch } from '../support/scratch.js';

const XYZ = 'property double x\nproperty double y\nproperty double z\n';
const header = (format, count, properties = XYZ) =>
  `ply\nformat ${format} 1.0\nelement vertex ${count}\n${properties}end_header\n`;
const binary = (text, values) => Buffer.concat([Buffer.from(text), Buffer.from(Float64Array.from(values).buffer)]);
const read = (content) => readCloud(scratch().write('cloud.ply', content));

test('survey coordinates keep every digit, across many batches', async () => {
  const values = Array.from({ length: 150_000 }, (_, k) => 5420315.123456 + k / 7);
  expect((await read(binary(header('binary_little_endian', 50_000), values))).points).toEqual(
    Float64Array.from(values),
  );
});

test('a list inside a vertex is passed over, in text and in binary', async () => {
  const properties = `property list double double extra\n${XYZ}`;
  const values = [2, 8, 9, 1, 2, 3];
  for (const file of [
    header('ascii', 1, properties) + values.join(' '),
    binary(header('binary_little_endian', 1, properties), values),
  ]) {
    expect([...(await read(file)).points]).toEqual([1, 2, 3]);
  }
});

test('vertices that are not finite are counted', async () => {
  expect(await read(`${header('ascii', 2)}1 2 nan\n1 2 3\n`)).toMatchObject({ skipped: 1, firstSkipped: 'vertex 1' });
});

test.each([
  [
    'a false count',
    binary(header('binary_little_endian', 9e14), [1, 2, 3, 4]),
    /vertex 2 of 900000000000000.*cut short/,
  ],
  ['text cut short', `${header('ascii', 2)}1 2 3\n`, /line 8, before vertex 2 of 2/],
  ['a short line', `${header('ascii', 1)}1 2\n`, /line 8 does not match/],
  ['a word for a number', `${header('ascii', 1)}1 2 three\n`, /line 8 does not match/],
  ['an unknown type', header('ascii', 1, 'property quad x\n'), /line 4 of the PLY header/],
  ['no z', header('ascii', 1, 'property float x\nproperty float y\n'), /no z property/],
  ['no end of header', 'ply\nformat binary_big_endian 1.0\n', /no end_header/],
])('%s gets an error that gives the place', async (_, content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});
