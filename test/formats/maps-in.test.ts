import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { InputError, readCloud, summarizeCloud } from '../../src/index.js';
import { HEIGHTS, MAP_FILES, nodesFrom } from '../support/map-files.js';
import { SEED, whole } from '../support/random-geometry.js';
import { scratch } from '../support/scratch.js';
import { dataFile, hasData } from '../support/shared-data.js';

const read = (name, content, options) => readCloud(scratch().write(name, content), options);
const edited = (name, from, to) => read(name, MAP_FILES[name][0].replace(from, to), MAP_FILES[name][3]);
const closeTo = (values) => values.map((value) => expect.closeTo(value, 6));

test.each(Object.entries(MAP_FILES))('%s gives its nodes and units', async (name, [content, start, units, options]) => {
  const cloud = await read(name, content, options);
  expect([...cloud.points]).toEqual(closeTo(nodesFrom(...start).flat()));
  expect([cloud.units, cloud.warnings]).toEqual([units, undefined]);
});

test(`any of them, cut or corrupted, gives a cloud or a clear error (seed ${SEED})`, async () => {
  const [folder, random] = [scratch(), new Random(SEED)];
  for (const [name, [content, , , options]] of Object.entries(MAP_FILES)) {
    for (let round = 0; round < 20; round++) {
      const bytes = Buffer.from(content);
      const at = whole(random, 0, bytes.length - 1);
      if (round % 3 > 0) bytes.write(round % 3 === 1 ? '\xff\xff\xff\x7f' : '\n9,', at, 'latin1');
      const path = folder.write(name, round % 3 === 0 ? bytes.subarray(0, at) : bytes);
      const outcome = await summarizeCloud(path, options).catch((error) => error);
      if (outcome instanceof Error) {
        expect(outcome, `${name}, round ${round}: ${outcome.stack}`).toBeInstanceOf(InputError);
        expect(outcome.message).not.toMatch(/undefined|NaN/);
      } else expect([...outcome.min, ...outcome.max].every(Number.isFinite)).toBe(true);
    }
  }
});

test.each([
  ['heightmap.csv', '  0.625', '      0'],
  ['new.map', '0.625', 'nan'],
  ['a.hmap', /<point.*0.625.*/, ''],
  ['ubl.txt', '+0.625', '   .  '],
  ['axes.csv', '0.625', ''],
  ['bare.csv', '0.625', '-9999'],
  ['text.sdf', '625', 'BAD'],
  ['text.grd', /0.625(?=\n0.5)/, '1.70141e38'],
  ['gocator.csv', '0.625', ''],
])('%s leaves out and counts a node that was not measured', async (name, from, to) => {
  const { points, skipped } = await edited(name, from, to);
  expect(skipped).toBe(1);
  expect([...points].filter((_, at) => at % 3 === 2)).toEqual(closeTo(HEIGHTS.flat().filter((z) => z !== 0.625)));
});

test.each(['old.map', 'heightmap.csv', 'text.grd', 'six.grd', 'short.sdf', 'a.gsf', 'a.gwy', 'gocator.csv', 'a.qif'])(
  '%s is refused if it is cut short',
  async (name) => {
    const bytes = Buffer.from(MAP_FILES[name][0]);
    await expect(read(name, bytes.subarray(0, -20))).rejects.toThrow(
      /cut short|where the grid has|in place of a height/,
    );
  },
);

test.each(['bare.csv', 'bilinear.txt'])('%s asks for its pitch, and never for columns', async (name) => {
  const { message } = await read(name, MAP_FILES[name][0]).catch((error) => error);
  expect(message).toMatch(/--pitch/);
  expect(message).not.toMatch(/--columns/);
});

test('a grid with one damaged place down its side loses that row alone', async () => {
  const { points, skipped } = await edited('axes.csv', '\n23,', '\n#REF!,');
  expect([...points, skipped]).toEqual([
    ...nodesFrom(10, 20)
      .filter(([, y]) => y !== 23)
      .flat(),
    1,
  ]);
});

test('and one with a damaged place across its top loses that column', async () => {
  const { points, skipped } = await edited('axes.csv', ',12,', ',n/a,');
  expect([...points, skipped]).toEqual([
    ...nodesFrom(10, 20)
      .filter(([x]) => x !== 12)
      .flat(),
    4,
  ]);
});

test('of several meshes, one must be named unless one is the default', async () => {
  const [config] = MAP_FILES['printer.cfg'];
  const two = config.replace('default', 'hot') + config.replace('default', 'cold').replace('0.625', '7');
  await expect(read('printer.cfg', two)).rejects.toThrow(/"hot", "cold".*--channel/);
  expect((await read('printer.cfg', two, { channel: 'cold' })).points).toContain(7);
});

test.each([
  ['a profile with an index', 'index,x in µm,y in µm\n1,0.5,3\n2,1,3.5\n3,1.5,3.2\n', /profile.*fit-curve/],
  ['other quantities', 'time,temperature,pressure\n1,20.5,1013\n2,20.6,1012\n', /not three coordinates/],
  ['a program', 'G21\nG0 X1 Y2 Z3\nG1 X4 Y5 Z6\n', /line 2 is a move of a program/],
  ['a DMIS program', "DMISMN/'a'\nF(P1)=FEAT/POINT,CART,1,2,3,0,0,1\n", /no measured points/],
  ['a measured place with a target height', 'X,Y,Z,X Meas,Y Meas\n1,2,3,1,2\n4,5,6,4,5\n', /no measured z/],
  ['nominals and deviations', 'X Nom,Y Nom,Z Nom,Dev\n1,2,3,0.1\n4,5,6,0.2\n', /no measured points/],
])('%s is no cloud', async (_, content, message) => {
  await expect(read('a.txt', content)).rejects.toThrow(message);
});

test("a row that starts with a spreadsheet's error is counted, and a comment is not", async () => {
  expect(await read('a.csv', 'x,y,z\n1,2,3\n#N/A,2,3\n#DIV/0!,2,3\n# 7,8,9\n4,5,6\n')).toMatchObject({ skipped: 2 });
});

describe.skipIf(!hasData)('saved files', () => {
  const expected = hasData ? JSON.parse(readFileSync(dataFile('saved/expected.json'), 'utf8')) : {};

  test.each(Object.entries(expected))(
    '%s gives its count, box and units',
    async (name, { points, min, max, units }) => {
      const cloud = await summarizeCloud(dataFile(`saved/${name}`), /zmatrix|marlin/.test(name) ? { pitch: 1 } : {});
      expect(cloud).toMatchObject({ points, min: closeTo(min), max: closeTo(max), ...(units && { units }) });
    },
  );

  test.each([
    ['saved/public/matrix-4.txt', 305 * 75],
    ['saved/public/sdf-1.sdf', 28],
    ['saved/public/gwyddion-export-english.txt', 12],
    ['saved/public/duet_heightmap.csv', 247],
    ['saved/public/QIF_PTS_SAMPLE.QIF', 691],
    ['e57/bunnyInt32.e57', 30571],
    ['e57/ColouredCubeFloat.e57', 7680],
    ['e57/tiny_spherical.e57', 180],
  ])('%s has %d points', async (path, points) => {
    expect(await summarizeCloud(dataFile(path))).toMatchObject({ points });
  });
});
