import { mkdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { readDxfOutline } from '../../src/formats/dxf/read-dxf.js';
import { surfaceJson } from '../../src/formats/results/surface-json.js';
import { exportSurface, Inspection, readFaces } from '../../src/index.js';
import { apart } from '../../src/spline/trim/loops.js';
import { areaOf, areaWithin } from '../../src/spline/trim/outline.js';
import { cornerAt, smoothOutline } from '../../src/spline/trim/smooth-outline.js';
import { ezdxf, hasEzdxf } from '../support/ezdxf.js';
import { facesInDraw, hasDraw } from '../support/open-cascade.js';
import { floorAt, PLATE, plateAreas, topAt } from '../support/plate.js';
import { SEED } from '../support/random-geometry.js';
import { scratch } from '../support/scratch.js';

const AREAS = plateAreas();

function exported(name, options, faces = PLATE) {
  const folder = scratch();
  exportSurface(faces, folder.path(name), options);
  return { path: folder.path(name), text: folder.text(name) };
}

test.skipIf(!hasDraw).each([
  ['step', 'mm'],
  ['step', 'in'],
  ['igs', 'mm'],
  ['igs', 'in'],
])('OpenCASCADE finds a spline with two holes and a true plane in .%s in %s, and no table', (extension, units) => {
  const { isValid, faces } = facesInDraw(exported(`part.${extension}`, { units }).path);
  expect(isValid).toBe(true);
  expect(faces).toMatchObject([
    { kind: 'BSplineSurface', loops: 3 },
    { kind: 'Plane', loops: 1, edges: 4, area: expect.closeTo(AREAS.floor, 2) },
  ]);
  expect(faces[0].edges).toBeLessThan(10);
  expect(faces[0].area / AREAS.top).toBeCloseTo(1, 3);
});

test.skipIf(!hasEzdxf)('ezdxf reads the outline as a few smooth curves that keep its corners', () => {
  const { faults, units, curves } = JSON.parse(
    ezdxf(`
import ezdxf.path
doc = ezdxf.readfile(${JSON.stringify(exported('outline.dxf').path)})
audit = doc.audit()
trace = lambda e: [[p.x, p.y] for p in ezdxf.path.make_path(e).flattening(0.001, 16)]
curves = [{'kind': e.dxftype(), 'layer': e.dxf.layer, 'points': trace(e)} for e in doc.modelspace()]
print(json.dumps({'faults': len(audit.errors) + len(audit.fixes), 'units': doc.units, 'curves': curves}))`),
  );
  expect([faults, units]).toEqual([0, 4]);
  expect(curves.map(({ layer, kind }) => `${layer} ${kind}`).sort()).toEqual([
    ...Array(5).fill('FACE-1 LINE'),
    ...Array(2).fill('FACE-1 SPLINE'),
    ...Array(4).fill('FACE-2 LINE'),
  ]);
  const [rim, hole] = curves.filter(({ kind }) => kind === 'SPLINE').map(({ points }) => points);
  expect([rim[0], rim.at(-1)].map((end) => end.map((value) => Number(value.toFixed(6))))).toEqual([
    [15, 15],
    [15, 75],
  ]);
  const offRim = ([x, y]) => Math.abs(Math.hypot(Math.max(0, x - 75), y - 45) - 30);
  expect(Math.max(...rim.map(offRim))).toBeLessThan(0.055);
  expect(Math.max(...hole.map((point) => Math.abs(apart(point, [35, 45]) - 8)))).toBeLessThan(0.055);
});

test("our own reader takes a face's outline back", () => {
  const outline = readDxfOutline(exported('outline.dxf', { units: 'in' }, PLATE[0]).path, 'mm');
  expect(outline.map(({ holes }) => holes.length)).toEqual([2]);
  expect(areaWithin(outline) / AREAS.fromAbove).toBeCloseTo(1, 2);
});

test('a smooth edge stays within its chord of any wavy polygon', () => {
  const [random, { surface }] = [new Random(SEED), PLATE[2]];
  for (let trial = 0; trial < 10; trial++) {
    const waves = [2, 3, 5].map((count) => [count, random.gaussian(0.015), random.gaussian(3)]);
    const outer = Array.from({ length: 200 }, (_, k) => {
      const angle = (k * Math.PI) / 100;
      const radius = waves.reduce((sum, [count, size, phase]) => sum + size * Math.sin(count * angle + phase), 0.3);
      return [0.5 + radius * Math.cos(angle), 0.5 + radius * Math.sin(angle)];
    });
    const [{ outer: wire }] = smoothOutline(surface, [{ outer, holes: [] }], 0.05);
    expect(wire).toHaveLength(1);
    const traced = Array.from({ length: 8001 }, (_, k) => surface.point(...cornerAt(wire[0], k / 8000)));
    for (const [x, y] of outer.filter((_, k) => k % 4 === 0).map((corner) => surface.point(...corner)))
      expect(Math.min(...traced.map((point) => Math.hypot(point[0] - x, point[1] - y)))).toBeLessThan(0.055);
  }
});

test('an outline that crosses itself still gives a mesh and a valid CAD file of the same area', () => {
  const outer = [
    [0.1, 0.1],
    [0.9, 0.1],
    [0.9, 0.5],
    [0.4, 0.5],
    [0.4, 0.3],
    [0.5, 0.3],
    [0.5, 0.9],
    [0.1, 0.9],
  ];
  const hole = [
    [0.1, 0.5],
    [0.2, 0.6],
    [0.3, 0.5],
  ];
  const face = { ...PLATE[1], outline: [{ outer, holes: [hole] }] };
  const share = 0.8 * 0.4 + 0.4 * 0.4 - 0.01;
  const lines = exported('part.obj', {}, face).text.split('\n');
  const [vertices, triangles] = ['v ', 'f '].map((start) =>
    lines.filter((line) => line.startsWith(start)).map((line) => line.split(' ').slice(1).map(parseFloat)),
  );
  const meshed = triangles.reduce((sum, corners) => sum + areaOf(corners.map((k) => vertices[k - 1])), 0);
  expect(meshed / (120 * 90)).toBeCloseTo(share, 3);
  if (!hasDraw) return;
  const { isValid, faces } = facesInDraw(exported('part.step', {}, face).path);
  expect([isValid, faces.length, faces[0].area / (120 * 90)]).toEqual([true, 1, expect.closeTo(share, 3)]);
});

test('a height map has each face at its own height, and nothing over a hole or the table', () => {
  const rows = exported('heights.xyz', { pitch: 2 }).text.trim().split('\n');
  for (const [x, y, z] of rows.map((row) => row.split(' ').map(Number))) {
    const intoPocket = Math.min(x - 55, 85 - x, y - 35, 55 - y);
    if (Math.abs(intoPocket) > 1e-6) expect(z).toBeCloseTo(intoPocket > 0 ? floorAt(x) : topAt(x), 6);
    expect(apart([x, y], [35, 45])).toBeGreaterThan(7.99);
  }
  expect((4 * rows.length) / (AREAS.fromAbove + 600)).toBeCloseTo(1, 1);
});

test('a point is held against the face that it lies over, and one on the table against none', () => {
  const inspection = new Inspection(PLATE);
  const places = [
    [60, 20, topAt(60) + 0.1],
    [70, 45, floorAt(70) - 0.2],
    [5, 5, 0],
    [35, 45, 0],
    [55.05, 45, topAt(55.05)],
  ].map((point) => inspection.place(point));
  expect(places).toEqual([
    { face: 0, distance: expect.closeTo(0.1, 6) },
    { face: 1, distance: expect.closeTo(-0.2, 3) },
    undefined,
    undefined,
    undefined,
  ]);
});

test("a folder's faces are those that its report lists, and only files of its own", () => {
  const folder = scratch();
  mkdirSync(folder.path('faces'));
  PLATE.forEach((face, k) => folder.write(`faces/${k + 1}.json`, surfaceJson(face)));
  folder.write('surface.json', surfaceJson(PLATE[0]));
  const listed = (...files) => {
    folder.write('report.json', { faces: files.map((file) => ({ file })) });
    return readFaces(folder.path());
  };
  expect(readFaces(folder.path()).map(({ role, isPlane }) => [role, isPlane])).toEqual([
    [undefined, undefined],
    [undefined, true],
    ['table', true],
  ]);
  expect([listed().length, listed('faces/1.json', 'faces/2.json').length]).toEqual([1, 2]);
  expect(() => listed('faces/1.json', '../other.json')).toThrow(/not a whole surfloop report/);
  expect(() => listed('faces/1.json', 'faces/4.json')).toThrow(/4\.json/);
});
