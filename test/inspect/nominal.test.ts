import { expect, test } from 'vitest';
import { readNominal } from '../../src/formats/cad/read-nominal.js';
import { InputError } from '../../src/index.js';
import { MeshFoot } from '../../src/inspect/mesh/triangle-shapes.js';
import { TriangleTree } from '../../src/inspect/mesh/triangle-tree.js';
import { Motions } from '../../src/inspect/motions.js';
import { Nominal } from '../../src/inspect/nominal.js';
import { applyPose, composePoses, invertPose, poseOf, reportPose, stepPose } from '../../src/inspect/pose.js';
import { decide } from '../../src/inspect/verdict.js';
import { along, cross, dot, norm, subtract, unit } from '../../src/linalg/vector.js';
import { box, drilledBlock, hills, nominalOf, objText, sheet, tube } from '../support/nominals.js';
import { hasDraw } from '../support/open-cascade.js';
import { forRandom, largestDifference, whole } from '../support/random-geometry.js';
import { scratch } from '../support/scratch.js';

const vector = (random, size) => [0, 0, 0].map(() => random.uniform(-size, size));

/** Whether a point lies over a triangle, and the triangle's plane. */
function over(corners, point) {
  const normal = unit(cross(subtract(corners[1], corners[0]), subtract(corners[2], corners[0])));
  const isOver = corners.every(
    (a, k) => dot(cross(subtract(corners[(k + 1) % 3], a), subtract(point, a)), normal) >= 0,
  );
  return { isOver, normal, height: dot(subtract(point, corners[0]), normal) };
}

function slowDistance(corners, point) {
  const { isOver, height } = over(corners, point);
  const toSide = (a, k) => {
    const side = subtract(corners[(k + 1) % 3], a);
    const share = Math.min(1, Math.max(0, dot(subtract(point, a), side) / dot(side, side)));
    return norm(subtract(point, along(a, side, share)));
  };
  return isOver ? Math.abs(height) : Math.min(...corners.map(toSide));
}

function slowCast(corners, origin, direction) {
  const { normal, height } = over(corners, origin);
  const distance = -height / dot(direction, normal);
  return distance >= 0 && over(corners, along(origin, direction, distance)).isOver ? distance : Infinity;
}

test('the tree finds what a look at every triangle finds, far from the origin too', () => {
  forRandom(25, (random) => {
    const centre = vector(random, 10 ** whole(random, 0, 6));
    const all = Array.from({ length: whole(random, 1, 120) }, () => {
      const [first, size] = [along(centre, vector(random, 10), 1), 10 ** random.uniform(-2, 1.2)];
      return [first, along(first, vector(random, size), 1), along(first, vector(random, 3), 1)];
    });
    const tree = new TriangleTree(Float64Array.from(all.flat(2)), Uint32Array.from(all.flat().keys()));
    const foot = new MeshFoot();
    for (let k = 0; k < 30; k++) {
      const [point, direction] = [along(centre, vector(random, 14), 1), unit(vector(random, 1))];
      const least = Math.min(...all.map((corners) => slowDistance(corners, point)));
      expect(tree.nearest(...point, foot, 3)).toBe(least < 3);
      tree.nearest(...point, foot);
      expect(Math.sqrt(foot.squared)).toBeCloseTo(least, 8);
      let hit = Infinity;
      tree.cast(point, direction, Infinity, (distance) => (hit = distance));
      expect(hit).toBeCloseTo(Math.min(...all.map((corners) => slowCast(corners, point, direction))), 6);
    }
  });
});

test("a box that was wound at random has a box's signed distance, at its edges and corners too", () => {
  const nominal = nominalOf(box([8, 6, 4], [-4, -3, -2]));
  expect(nominal.faces.map(({ area }) => area)).toEqual([48, 48, 32, 32, 24, 24]);
  forRandom(300, (random) => {
    const point = vector(random, 5);
    const beyond = point.map((value, axis) => Math.abs(value) - [4, 3, 2][axis]);
    const truth = Math.hypot(...beyond.map((gap) => Math.max(gap, 0))) + Math.min(0, Math.max(...beyond));
    expect(nominal.nearest(point)).toMatchObject({ offset: expect.closeTo(truth, 12), onRim: false });
  });
});

test('a point beyond the chosen faces is on their rim, and their samples add up to their area', () => {
  const all = nominalOf(box([8, 6, 4]));
  const top = all.choose([all.nearest([4, 3, 5]).face]);
  expect(
    [
      [4, 3, 5],
      [9, 3, 5],
      [9, 3, 2],
    ].map((point) => top.nearest(point).onRim),
  ).toEqual([false, true, true]);
  expect(top.samples(0.5).reduce((sum, { area }) => sum + area, 0)).toBeCloseTo(48, 9);
  expect(top.cast([4, 3, 9], [0, 0, -1])).toMatchObject({
    distance: 5,
    normal: [0, 0, 1].map((n) => expect.closeTo(n)),
  });
  expect(() => all.choose([7])).toThrow(/no face 7/);
});

test('poses compose, invert, and come back from their report', () => {
  forRandom(40, (random) => {
    const [a, b] = [0, 1].map(() => stepPose(vector(random, 9), vector(random, 2), vector(random, 9)));
    const point = vector(random, 50);
    const there = applyPose(composePoses(a, b), point);
    expect(largestDifference(there, applyPose(a, applyPose(b, point)))).toBeLessThan(1e-11);
    expect(largestDifference(applyPose(invertPose(composePoses(a, b)), there), point)).toBeLessThan(1e-11);
    expect(largestDifference(applyPose(poseOf(reportPose(a)), point), applyPose(a, point))).toBeLessThan(1e-9);
  });
  expect(applyPose(poseOf({ rotation: [90, 0, 90] }), [1, 2, 3]).map(Math.fround)).toEqual([3, 1, 2]);
  expect(applyPose(stepPose([0, 0, 0], [0, 0, Math.PI / 2], [1, 1, 0]), [2, 1, 0]).map(Math.fround)).toEqual([1, 2, 0]);
});

test.each([
  ['a plane', sheet((u, v) => [40 * u, 30 * v, 0], 1), ['sliding along x', 'sliding along y', 'turning about z']],
  ['a cylinder', tube(10, 40, 24), ['sliding along z', 'turning about z']],
  ['a box', box([40, 30, 20]), []],
  ['a free form', hills(30), []],
])('%s holds the motions that it does not determine', (_, mesh, held) => {
  expect(new Motions(nominalOf(mesh).samples(3)).held).toEqual(held);
});

test('a verdict needs the whole interval on one side of the tolerance', () => {
  const verdict = (low, high, more) =>
    decide({ tolerance: 1, profile: (low + high) / 2, bounds: [low, high], ...more }).verdict;
  expect([verdict(0.8, 1), verdict(0.9, 1.01), verdict(1, 1.2), verdict(1.01, 2), verdict(NaN, NaN)]).toEqual([
    'pass',
    'undecided',
    'undecided',
    'fail',
    'undecided',
  ]);
  expect([
    verdict(0, 0.5, { noPass: 'A gap.' }),
    verdict(2, 3, { noPass: 'A gap.' }),
    verdict(2, 3, { noFail: 'Lost.' }),
  ]).toEqual(['undecided', 'fail', 'undecided']);
});

test.skipIf(!hasDraw).each(['a.step', 'a.igs', 'a.stl'])(
  '%s is read with its faces, outward, to its chord',
  async (name) => {
    const mesh = await readNominal(drilledBlock(scratch().path(name)), { chord: 0.002 });
    const nominal = new Nominal(mesh);
    expect(nominal.faces.map(({ isFlat }) => isFlat).sort()).toEqual([false, ...Array(6).fill(true)]);
    expect(mesh.chord).toBe(name === 'a.stl' ? 0 : 0.002);
    expect(
      [
        [30, 15, 6.5],
        [30, 15, 0.5],
        [-1, 9, 3],
      ].map((point) => Math.fround(nominal.nearest(point).offset)),
    ).toEqual([0.5, -0.5, 1]);
    for (let angle = 0; angle < 6; angle += 0.1)
      expect(
        Math.abs(nominal.nearest([10 + 4.9 * Math.cos(angle), 15 + 4.9 * Math.sin(angle), 3]).offset - 0.1),
      ).toBeLessThan(0.002);
  },
);

test('meshes and saved surfaces are read in the units that are asked for', async () => {
  const folder = scratch();
  const obj = await readNominal(folder.write('a.obj', objText(box([1, 2, 3]))), { fileUnits: 'in' });
  expect(new Nominal(obj).box.max.map(Math.fround)).toEqual([25.4, 50.8, 76.2].map(Math.fround));
  const ply =
    'ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n' +
    'element face 1\nproperty list uchar int vertex_indices\nend_header\n0 0 0\n2 0 0\n2 3 0\n0 3 0\n4 3 2 1 0\n';
  const square = new Nominal(await readNominal(folder.write('a.ply', ply)));
  expect([square.area, square.nearest([1, 1, 2]).offset]).toEqual([6, 2]);
  const saved = 'test/promises/saved/1/surface.json';
  const [mm, cm] = [await readNominal(saved, { units: 'mm' }), await readNominal(saved, { units: 'cm' })];
  expect(new Nominal(mm).area / new Nominal(cm).area).toBeCloseTo(100, 3);
  expect(new Nominal(mm).nearest(along(new Nominal(mm).samples(10)[3].point, [0, 0, 1], 0.1)).offset).toBeGreaterThan(
    0.05,
  );
});

test.each([
  ['a.obj', 'v 0 0 0\nv 1 0 0\nv 0 1 0\n', /no triangles/],
  ['a.obj', 'v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n', /no triangle with an area/],
  ['a.obj', 'v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n', /vertex/],
  ['a.stl', '', /a\.stl/],
  ['a.step', '', /empty/],
  ['a.sldprt', 'x', /a nominal is a STEP/],
])('%s with %j is refused', async (name, text, cause) => {
  const error = await readNominal(scratch().write(name, text)).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(cause);
});
