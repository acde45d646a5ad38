import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { cellsOf, spotOf } from '../../src/inspect/cloud/cells.js';
import { KIND, measureDistances } from '../../src/inspect/cloud/distances.js';
import { inspectCloud } from '../../src/inspect/cloud/inspect-cloud.js';
import { gridSearch, SEARCH_CHUNK, triangleGrid } from '../../src/inspect/mesh/triangle-grid.js';
import { Located } from '../../src/inspect/nominal.js';
import { applyPose, IDENTITY, invertPose } from '../../src/inspect/pose.js';
import { simdKernels } from '../../src/linalg/kernels.js';
import { PlainPointKernels } from '../../src/linalg/plain-point-kernels.js';
import { along, norm, pointAt, subtract } from '../../src/linalg/vector.js';
import { rasterize } from '../../src/view/raster.js';
import { box, hills, merged, nominalOf, tube } from '../support/nominals.js';
import { forRandom } from '../support/random-geometry.js';
import { randomPose, scanOf } from '../support/scanned-part.js';

const SHAPES = [hills(12), box([8, 6, 0.05], [1e5, -3, 2]), merged(tube(4, 30, 24), box([3, 3, 3], [-1, -1, 9]))].map(
  (mesh) => nominalOf(mesh),
);

test.each([
  ['SIMD', simdKernels()],
  ['plain', new PlainPointKernels()],
])(
  'a grid of triangles settles just the points that lie close over one, as the tree does, with %s kernels',
  (_, kernels) => {
    let [draws, settled] = [0, 0];
    forRandom(12, (random) => {
      const nominal = SHAPES[draws++ % SHAPES.length];
      const pitch = nominal.size * 10 ** random.uniform(-1.8, -0.5);
      const [band, pose] = [pitch * random.uniform(0.1, 1), randomPose(random, nominal, 50, 170)];
      const points = scanOf(nominal, random, SEARCH_CHUNK, { noise: band / 2, strays: 0.1, pose });
      points.set([NaN, 0, 0, Infinity, 1e30, -1e30]);
      const feet = gridSearch(triangleGrid(nominal.topology, pitch, band), invertPose(pose), kernels)(points);
      const found = new Located();
      const wrong = [...Array(SEARCH_CHUNK).keys()].filter((k) => {
        const isOver = nominal.locate(...applyPose(invertPose(pose), pointAt(points, k)), found, band) && !found.edges;
        if (feet[2 * k] < 0) return false;
        settled++;
        return !(isOver && found.triangle === feet[2 * k] && Math.abs(found.offset - feet[2 * k + 1]) < 1e-9);
      });
      expect(wrong).toEqual([]);
    });
    expect(settled / (draws * SEARCH_CHUNK)).toBeGreaterThan(0.6);
  },
);

/** Enough points to be worked on in parts, in no order. */
function shuffledScan(nominal) {
  const random = new Random(5);
  const few = scanOf(nominal, random, 7000, { strays: 0.01 });
  return new Float64Array(30 * few.length).map((_, at) => few[at % few.length] + random.uniform(-0.05, 0.05));
}

test("a large, shuffled cloud's points get the tree's distances and faces, in the order that they came", () => {
  const nominal = nominalOf(box([8, 6, 4]), [1, 2, 3, 5]);
  const points = shuffledScan(nominal);
  const { map, result } = inspectCloud(nominal, points.slice(), { align: 'none', inPlace: true });
  const { measured } = map;
  const found = new Located();
  let [wrong, elsewhere] = [0, 0];
  for (let k = 0; k < points.length / 3; k++) {
    nominal.locate(...pointAt(points, k), found);
    if (norm(subtract(pointAt(points, k), pointAt(measured.points, k))) > 0) wrong++;
    if (found.edges !== 0) continue;
    if (found.onRim) elsewhere++;
    const isRight = found.onRim
      ? Number.isNaN(measured.deviations[k]) && measured.faces[k] === 0
      : Math.abs(measured.deviations[k] - found.offset) < 1e-12 &&
        measured.faces[k] === nominal.mesh.faceOf[found.triangle] + 1;
    if (!isRight) wrong++;
  }
  expect(wrong).toBe(0);
  expect(result.counts.elsewhere / elsewhere).toBeCloseTo(1, 1);
});

test('cells that were found in parts hold each point once, in order, with those of its own cube', () => {
  const [nominal, back] = [SHAPES[0], IDENTITY];
  const points = shuffledScan(nominal);
  const held = { ...measureDistances(nominal, points, { back, tables: [] }, 1), nominal, points, back };
  const { cells, cellOf } = cellsOf(held, KIND.on, 2);
  const expected = new Map();
  held.kinds.forEach((kind, k) => {
    if (kind !== KIND.on) return;
    const [x, y, z] = subtract(spotOf(held, k).point, nominal.box.min).map((c) => (c + 1.0137 * nominal.size) >> 1);
    const key = (x * 256 + y) * 256 + z;
    if (!expected.get(key)?.push(k)) expected.set(key, [k]);
  });
  expect(cells.map(({ members }) => members.join())).toEqual([...expected.values()].map(String));
  expect(cells.every(({ members }, cell) => members.every((k) => cellOf[k] === cell))).toBe(true);
  expect(cellOf.every((cell, k) => cell < 0 === (held.kinds[k] !== KIND.on))).toBe(true);
});

test('a depth buffer sees at each pixel the place that a ray meets first', () => {
  forRandom(10, (random) => {
    const pose = randomPose(random, SHAPES[2], 1, 170);
    const { points, triangles } = SHAPES[2].mesh;
    const moved = Array.from({ length: points.length / 3 }, (_, k) => applyPose(pose, pointAt(points, k)));
    const middle = applyPose(pose, [0, 0, 10]);
    const corners = Float64Array.from(moved.flatMap((point) => subtract(point, subtract(middle, [8, 6, 0]))));
    const nominal = nominalOf({ points: corners, triangles });
    const { seen, weights } = rasterize(nominal.mesh.points, nominal.mesh.triangles, 16, 12);
    expect(seen.some((triangle) => triangle >= 0)).toBe(true);
    seen.forEach((triangle, k) => {
      const hit = nominal.cast([k % 16, k >> 4, 100], [0, 0, -1]);
      expect(triangle >= 0).toBe(hit !== undefined);
      if (!hit) return;
      expect(
        norm(subtract(nominal.placeAt(triangle, weights[2 * k], weights[2 * k + 1]).point, hit.point)),
      ).toBeLessThan(0.01);
    });
  });
});

test.each([
  ['a thin pin that is seen from above hides the part', 0, 'undecided'],
  ['a ghost of that size over a measured surface does not', 1, 'pass'],
])('%s', (_, beneath, verdict) => {
  const [nominal, random] = [SHAPES[0], new Random(3)];
  const points = [...scanOf(nominal, random, 12_000, { noise: 0.02 })];
  const raised = [];
  for (let at = 0; at < points.length; at += 3) {
    if (Math.hypot(points[at] - 40, points[at + 1] - 30) > 3) continue;
    const { point, facet } = nominal.nearest(points.slice(at, at + 3));
    const top = along(point, facet, 6);
    if (beneath) raised.push(...top);
    else points.splice(at, 3, ...top);
  }
  const { result } = inspectCloud(nominal, Float64Array.from([...points, ...raised]), { align: 'none', profile: 0.2 });
  expect(result.verdict).toBe(verdict);
  if (!beneath) expect(result.reason).toMatch(/Something stands over face 1/);
});

test("the grid tells a table from a face in its plane as the tree does for a small cloud's points", () => {
  const [nominal, random] = [nominalOf(box([8, 6, 0.3])), new Random(8)];
  const points = new Float64Array(3 * 60_000).map((_, at) =>
    at % 3 === 2 ? random.uniform(-0.1, 0.1) : random.uniform(-1, 9),
  );
  const slab = { centre: [0, 0, 0.03], axes: IDENTITY.rotation.toReversed(), band: 0.02 };
  const kindsOf = (some) => measureDistances(nominal, some, { back: IDENTITY, tables: [slab] }, 1).kinds;
  const few = kindsOf(points.subarray(0, 3 * 10_000));
  expect([...new Set(few)]).toEqual(expect.arrayContaining([KIND.on, KIND.table]));
  expect(kindsOf(points).subarray(0, few.length).join()).toBe(few.join());
});
