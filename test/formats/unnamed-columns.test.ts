import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { readCloud } from '../../src/index.js';
import { scratch } from '../support/scratch.js';

const read = (rows, delimiter = ' ') =>
  readCloud(scratch().write('points.txt', rows.map((row) => `${row.join(delimiter)}\n`).join('')));
const fixed = (values) => values.map((value) => value.toFixed(5));
const colour = (random) => [0, 1, 2].map(() => Math.round(random.uniform(100, 200)));
const normal = (random, angle = random.uniform(-0.3, 0.3)) => fixed([Math.sin(angle), 0, Math.cos(angle)]);

function scattered(random, size) {
  const [x, y] = [random.uniform(), random.uniform()];
  return fixed([size * x, size * y, 0.1 * size * Math.sin(3 * x + y)]);
}

const EXTRAS = {
  'an intensity with decimals and a colour': (random) => [...fixed([colour(random)[0]]), ...colour(random)],
  'a colour and a deviation': (random) => [...colour(random), ...fixed([random.gaussian(0.01)])],
  'a normal and a sigma': (random) => [...normal(random), ...fixed([random.uniform(0.001, 0.002)])],
  'a colour as shares and a normal': (random) => [...fixed(colour(random).map((one) => one / 255)), ...normal(random)],
};

test.each(Object.entries(EXTRAS))('points with %s and no header are read, however few and small', async (_, extras) => {
  const random = new Random(1);
  for (const count of [1, 2, 4, 25, 150]) {
    for (const size of [0.1, 100]) {
      const rows = Array.from({ length: count }, () => [...scattered(random, size), ...extras(random)]);
      expect([...(await read(rows)).points]).toEqual(rows.flatMap((row) => row.slice(0, 3).map(Number)));
    }
  }
});

test('a scan whose first line is longer than the sample is not taken for timed points', async () => {
  const random = new Random(2);
  const rows = Array.from({ length: 2560 }, (_, k) => {
    const [x, y] = [0.1 * (k % 1280), 0.1 * Math.floor(k / 1280)];
    return fixed([x + random.gaussian(0.005), y + random.gaussian(0.005), Math.sin(x / 9), random.uniform(20, 90)]);
  });
  expect([...(await read(rows)).points]).toEqual(rows.flatMap((row) => row.slice(0, 3).map(Number)));
});

test.each([30, 1200])('%i points in metres after a time in seconds are still in doubt', async (count) => {
  const random = new Random(3);
  const rows = Array.from({ length: count }, (_, k) => [...fixed([2.5 * k]), ...scattered(random, 0.1)]);
  await expect(read(rows)).rejects.toThrow(/x or a time/);
});

test('an x that counts, after a point number, is x', async () => {
  const rows = Array.from({ length: 9 }, (_, k) => [k + 1, k, 0, (k / 7).toFixed(3)]);
  expect([...(await read(rows)).points]).toEqual(rows.flatMap((row) => row.slice(1).map(Number)));
});

test('a zero with a decimal comma is a number, among numbered points and on the axes of a grid', async () => {
  const commas = (rows) => rows.map((row) => row.map((field) => String(field).replace('.', ',')));
  const points = Array.from({ length: 9 }, (_, k) => [Math.floor(k / 3) / 2, (k % 3) / 4, (k + 1) / 8]);
  const numbered = points.map((point, k) => [k, ...fixed(point)]);
  expect([...(await read(commas(numbered), ';')).points]).toEqual(points.flat());

  const grid = [['y\\x', ...fixed([0, 0.5, 1])], ...[0, 0.25].map((y) => fixed([y, 7, 8, 9]))];
  const nodes = [0, 0.25].flatMap((y) => [0, y, 7, 0.5, y, 8, 1, y, 9]);
  expect([...(await read(commas(grid), ';')).points]).toEqual(nodes);
});

test('one wide row that starts with a whole number is in doubt', async () => {
  const random = new Random(4);
  const row = [1, ...scattered(random, 100), ...colour(random), ...normal(random)];
  await expect(read([row])).rejects.toThrow(/x or a point number/);
});
