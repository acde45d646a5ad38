import { expect, test } from 'vitest';
import { summarizeCloud } from '../../src/index.js';
import { dataFile, expectedClouds, hasData } from '../support/shared-data.js';

const clouds = Object.keys(expectedClouds).filter((path) => !path.startsWith('curves/'));

test.skipIf(!hasData)('there are public samples to read', () => {
  expect(clouds.length).toBe(42);
});

test.each(clouds)('%s gives its count and box', async (path) => {
  const expected = expectedClouds[path];
  const cloud = await summarizeCloud(dataFile(path));
  expect(cloud.points).toBe(expected.points);
  for (const corner of ['min', 'max']) {
    expected[corner].forEach((value, axis) =>
      expect(Math.abs(cloud[corner][axis] - value)).toBeLessThanOrEqual(2e-7 * Math.abs(value)),
    );
  }
});
