import { describe, expect, test } from 'vitest';
import { CellSums, heightMoments } from '../../src/filter/cell-sums.js';
import { Net } from '../../src/filter/net.js';
import { VOXEL, VoxelSummary } from '../../src/evidence/voxel-summary.js';
import { simdKernels } from '../../src/linalg/kernels.js';
import { PlainHeightKernels } from '../../src/linalg/plain-height-kernels.js';
import { along } from '../../src/linalg/vector.js';
import { findFeet } from '../../src/spline/nearest/find-feet.js';
import { closestPoint } from '../../src/spline/nearest/closest-point.js';
import { heightDistances } from '../../src/spline/nearest/height-distances.js';
import { Surface } from '../../src/spline/surface.js';
import { denseOf, designRow } from '../support/dense-filter.js';
import { forRandom, largestDifference, randomSurface, SEED, shuffled } from '../support/random-geometry.js';

const region = { x: [-3, 7], y: [10, 16], z: [0, 4] };
const lattice = { columns: 7, rows: 5, thickness: 1.5 };
const sorted = ({ records }) =>
  Array.from({ length: records.length / VOXEL }, (_, k) => [...records.subarray(VOXEL * k, VOXEL * k + VOXEL)])
    .sort((a, b) => a[0] - b[0] || a[1] - b[1])
    .flat();

describe.each([
  ['SIMD', simdKernels],
  ['plain', () => new PlainHeightKernels()],
])('the %s kernels', (_, fresh) => {
  test(`sum points to the normal equations of the dense design matrix (seed ${SEED})`, () => {
    forRandom(5, (random) => {
      const surface = randomSurface(random, { repeats: true, largest: 7 });
      const net = new Net(surface.u, surface.v);
      const points = Array.from({ length: 600 }, () => Array.from({ length: 6 }, () => random.uniform()));
      const sums = CellSums.gather(net, 3, (cells) => points.forEach((point) => cells.add(...point)), fresh());
      const rows = points.map(([u, v]) => designRow(surface, u, v));
      const matrix = rows.map((row, k) => row.transpose().mmul(row).mul(points[k][5])).reduce((a, b) => a.add(b));
      expect(denseOf(net, sums.matrix).sub(matrix).abs().max()).toBeLessThan(1e-10);
      sums.vectors.forEach((vector, axis) => {
        const dense = rows
          .map((row, k) => row.clone().mul(points[k][5] * points[k][2 + axis]))
          .reduce((a, b) => a.add(b));
        const ordered = Array.from(vector, (_, k) => vector[net.index(Math.floor(k / net.v.count), k % net.v.count)]);
        expect(largestDifference(ordered, dense.to1DArray())).toBeLessThan(1e-10);
      });
    });
  });

  test(`sum heights as they sum any other points (seed ${SEED})`, () => {
    forRandom(6, (random) => {
      const { u, v } = randomSurface(random, { repeats: true, largest: 7 });
      const net = random.uniform() < 0.5 ? new Net(u, v) : Net.uniform([9, 5]);
      const inside = Array.from({ length: 600 }, () => [
        random.uniform(0, 8),
        random.uniform(0, 2),
        random.gaussian(3),
      ]);
      const points = [[0, 0, 1], [8, 2, -1], ...inside];
      const general = CellSums.moments(
        net,
        1,
        (sums) => points.forEach(([x, y, z]) => sums.add(x / 8, y / 2, 0, 0, z, 1)),
        fresh(),
      );
      const quick = heightMoments(net, Float64Array.from(points.flat()), [8, 2], fresh());
      expect(largestDifference(quick.sums, general.sums)).toBeLessThan(1e-11);
      expect([quick.count, quick.offsetSquares]).toEqual([602, expect.closeTo(general.offsetSquares, 8)]);
    });
  });

  test(`measure from heights what a search of the whole surface does, beside a narrow ridge too (seed ${SEED})`, () => {
    forRandom(3, (random) => {
      const net = Net.uniform([24, 8]);
      const surface = Surface.plane(net.u, net.v, [0, 0, 0], 20, 10);
      for (let k = 0; k < net.size; k++) surface.controls[3 * k + 2] = random.gaussian(0.05) + (k >> 3 === 12 ? 9 : 0);
      const points = Array.from({ length: 400 }, (_, k) => {
        const [x, y, z] = surface.point(random.uniform(), random.uniform());
        return [x, y, z + random.gaussian(k % 2 ? 0.002 : 1.5)];
      });
      const distances = new Float32Array(points.length);
      heightDistances(surface, [20, 10], { far: 0.01, kernels: fresh() })(Float64Array.from(points.flat()), distances);
      const nearest = points.map((point) => closestPoint(surface, point).distance);
      expect(largestDifference(distances.map(Math.abs), nearest)).toBeLessThan(1e-4);
      expect(points.filter((_, k) => nearest[k] > 1).length).toBeGreaterThan(50);
    });
  });

  test(`find the feet that points were raised from (seed ${SEED})`, () => {
    forRandom(10, (random) => {
      const surface = randomSurface(random, { bumps: 0.3 });
      const feet = Array.from({ length: 1500 }, () => [
        random.uniform(),
        random.uniform(),
        random.uniform(-0.05, 0.05),
      ]);
      const points = Float64Array.from(
        feet.flatMap(([u, v, d]) => along(surface.point(u, v), surface.normal(u, v), d)),
      );
      const parameters = Float64Array.from(
        feet.flatMap(([u, v]) => [u + random.gaussian(0.02), v + random.gaussian(0.02)]),
      );
      const distances = new Float32Array(feet.length);
      findFeet(surface, points, parameters, { distances, kernels: fresh() });
      expect(
        largestDifference(
          distances,
          feet.map(([, , d]) => d),
        ),
      ).toBeLessThan(2e-4);
      expect(
        largestDifference(
          parameters,
          feet.flatMap(([u, v]) => [u, v]),
        ),
      ).toBeLessThan(1e-3);
    });
  });

  test(`sum voxels as a map of lists does, in any order and from floats too (seed ${SEED})`, () => {
    forRandom(5, (random) => {
      const draw = () => [random.uniform(-4, 8), random.uniform(9, 17), random.uniform(-1, 5)].map(Math.fround);
      const points = [[NaN, 12, 1], [1, 12, Infinity], ...Array.from({ length: 5000 }, draw)];
      const voxels = new Map();
      for (const point of points) {
        if (![region.x, region.y, region.z].every(([low, high], k) => point[k] >= low - 0.2 && point[k] <= high + 0.2))
          continue;
        const place = [(point[0] + 3) * 0.7, ((point[1] - 10) * 5) / 6, point[2] / 1.5];
        const [i, j] = [6, 4].map((last, k) => Math.max(0, Math.min(last, Math.floor(place[k]))));
        const key = [5 * i + j, Math.floor(place[2])];
        const [x, y, z] = [place[0] - i, place[1] - j, place[2] - key[1]];
        const before = voxels.get(key.join()) ?? [...key, ...Array(10).fill(0)];
        voxels.set(
          key.join(),
          [0, 0, 1, x, y, z, x * x, x * y, y * y, x * z, y * z, z * z].map((term, k) => before[k] + term),
        );
      }
      const expected = sorted({ records: Float64Array.from([...voxels.values()].flat()) });
      for (const Kind of [Float32Array, Float64Array]) {
        const summary = new VoxelSummary(region, lattice, 0.2, fresh());
        summary.add(Kind.from(shuffled(random, points).flat()));
        expect(sorted(summary.voxels())).toHaveLength(expected.length);
        expect(largestDifference(sorted(summary.voxels()), expected)).toBeLessThan(1e-9);
      }
    });
  });
});

test('a fog of strays does not make the voxels grow, or push out the surface', () => {
  const summary = new VoxelSummary(region, { ...lattice, thickness: 0.001 }, 0);
  forRandom(20, (random) => {
    const point = (_, k) => [random.uniform(-3, 7), random.uniform(10, 16), k % 2 ? 2.0005 : random.uniform(0, 4)];
    summary.add(Float64Array.from(Array.from({ length: 2000 }, point).flat()));
  });
  const records = sorted(summary.voxels());
  expect(records.length / VOXEL).toBeLessThanOrEqual(5 * 40);
  expect(
    records.reduce((sum, value, at) => sum + (at % VOXEL === 2 && records[at - 1] === 2000 ? value : 0), 0),
  ).toBeGreaterThan(19_900);
});
