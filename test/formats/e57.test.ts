import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { readCloud } from '../../src/index.js';
import { e57File } from '../support/e57-file.js';
import { SEED, whole } from '../support/random-geometry.js';
import { scratch } from '../support/scratch.js';

const DOUBLE = { type: 'Float' };
const STATE = { type: 'Integer', minimum: 0, maximum: 2 };
const cartesian = (field) => ({ cartesianX: field, cartesianY: field, cartesianZ: field });
const read = (content) => readCloud(scratch().write('scan.e57', content));
const closeTo = (values) => values.map((value) => expect.closeTo(value, 9));

test('each scan is turned and then moved by its own pose', async () => {
  const scan = { fields: cartesian(DOUBLE), records: [[1, 2, 3]] };
  const cloud = await read(
    e57File([
      scan,
      { ...scan, rotation: [Math.SQRT1_2, 0, 0, Math.SQRT1_2], translation: [10, 20, 30] },
      { ...scan, rotation: [0.5, 0.5, 0.5, 0.5], translation: [0, 0, -1] },
    ]),
  );
  expect([...cloud.points]).toEqual(closeTo([1, 2, 3, 8, 21, 33, 3, 1, 1]));
  expect(cloud.units).toBe('m');
});

test('spherical points are converted, and rays with no return are counted', async () => {
  const fields = {
    intensity: { type: 'Integer', minimum: 0, maximum: 0 },
    sphericalRange: DOUBLE,
    sphericalAzimuth: DOUBLE,
    sphericalElevation: DOUBLE,
    sphericalInvalidState: STATE,
  };
  const records = [0, 1, 2].map((state) => [0, 2, Math.PI / 2, Math.PI / 6, state]);
  const { points, noReturns } = await read(e57File([{ fields, records }]));
  expect([...points, noReturns]).toEqual(closeTo([0, Math.sqrt(3), 1, 2]));
});

test(`scaled integers of any width come back, wherever packets cut them (seed ${SEED})`, async () => {
  const random = new Random(SEED);
  for (let bits = 3; bits <= 50; bits++) {
    const [minimum, scale] = [-(2 ** (bits - 1)), 2 ** (3 - bits)];
    const field = { type: 'ScaledInteger', minimum, maximum: -minimum - 1, scale, offset: 7 };
    const value = () => Math.floor(minimum * (1 - 2 * random.uniform())) * scale + 7;
    const records = Array.from({ length: 100 }, () => [value(), value(), value()]);
    const { points } = await read(e57File([{ fields: cartesian(field), records }], whole(random, 1, 200)));
    expect([...points], `${bits} bits`).toEqual(records.flat());
  }
});

test('a changed byte or a missing page is refused', async () => {
  const file = e57File([{ fields: cartesian(DOUBLE), records: Array.from({ length: 200 }, (_, k) => [k, 1, 2]) }]);
  await expect(read(file.subarray(0, -1024))).rejects.toThrow(/cut short/);
  file[2000] ^= 1;
  await expect(read(file)).rejects.toThrow(/page at byte 1024 fails its checksum/);
});
