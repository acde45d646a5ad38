import { describe, expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { Footprint } from '../../src/evidence/footprint.js';
import { MILLIMETRES } from '../../src/formats/units.js';
import { closestPoint, exportSurface, readCloud, readSurface } from '../../src/index.js';
import { meshOf } from '../../src/spline/trim/mesh.js';
import { areaOf, insideTest, loopsOf, wholePatch } from '../../src/spline/trim/outline.js';
import { draw, hasDraw, openInOcct } from '../support/open-cascade.js';
import { forRandom, randomPatch, randomSurface, SEED } from '../support/random-geometry.js';
import { scratch } from '../support/scratch.js';
import { expectStrictStep } from '../support/step-syntax.js';
import { sampleOf } from '../support/sweep.js';

function outlineWhere(holds, random = new Random(SEED), points = 40_000) {
  const footprint = new Footprint(10, 8);
  for (let k = 0; k < points; k++) {
    const [u, v] = [random.uniform(), random.uniform()];
    if (holds(u, v)) footprint.add(u, v);
  }
  return footprint.outline(0.2);
}

const inWasher = (u, v) => Math.abs(Math.hypot(u - 0.4, v - 0.5) - 0.32) < 0.17 || (u > 0.9 && v > 0.85);
const WASHER = outlineWhere(inWasher);
const SURFACES = { bicubic: randomSurface(new Random(SEED), { bumps: 0.4 }), rational: randomPatch(new Random(SEED)) };
const areaOfAll = (outline) => loopsOf(outline).reduce((sum, loop) => sum + areaOf(loop), 0);
const CASES = Object.keys(SURFACES).flatMap((kind) => ['trimmed', 'whole'].map((trim) => [trim, kind]));

test('a full rectangle of points has no outline, and a washer beside an island has two faces and a hole', () => {
  expect([100, 2000, 200_000].map((points) => outlineWhere(() => true, new Random(SEED), points))).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
  expect(WASHER.map(({ holes }) => holes.length)).toEqual([1, 0]);
  const inside = insideTest(loopsOf(WASHER));
  forRandom(300, (random) => {
    const [u, v] = [random.uniform(), random.uniform()];
    const around = [-0.03, 0, 0.03].flatMap((du) => [-0.03, 0, 0.03].map((dv) => inWasher(u + du, v + dv)));
    if (around.every((one) => one === around[0])) expect(inside(u, v)).toBe(around[0]);
  });
});

describe.each(CASES)('a %s %s surface', (trim, kind) => {
  const saved = { surface: SURFACES[kind], units: 'mm', outline: trim === 'trimmed' ? WASHER : undefined };
  const outline = saved.outline ?? wholePatch(saved.surface);

  const UNITS = ['mm', 'm', 'in'];
  // Across the cases, the sample has each format in each unit.
  const ownUnits = UNITS[CASES.findIndex((one) => one[0] === trim && one[1] === kind) % UNITS.length];

  test.each(['step', 'iges'].flatMap((format) => sampleOf(UNITS, ownUnits).map((units) => [format, units])))(
    'is read by OpenCASCADE from %s in %s',
    (format, units) => {
      const folder = scratch();
      exportSurface({ ...saved, units }, folder.path(`a.${format}`));
      const { faces, vertices } = openInOcct(folder.text(`a.${format}`), format === 'step' ? 'Step' : 'Iges');
      const feet = vertices.map((vertex) =>
        closestPoint(
          saved.surface,
          vertex.map((value) => value / MILLIMETRES[units]),
        ),
      );
      expect([faces, vertices.length > 50]).toEqual([outline.length, true]);
      expect(Math.max(...feet.map(({ distance }) => distance))).toBeLessThan(1e-6 * saved.surface.size);
      expect(feet.some(({ u, v }) => Math.hypot(u - 0.4, v - 0.5) < 0.12)).toBe(trim === 'whole');
    },
  );

  test.skipIf(!hasDraw)('is strict STEP, and valid by checkshape', () => {
    const folder = scratch();
    exportSurface(saved, folder.path('a.step'));
    expectStrictStep(folder.text('a.step'));
    expect(draw(folder.path('a.step'), 'checkshape s')).toContain('This shape seems to be valid');
  });

  test('gives a mesh that covers its outline and keeps to the chord tolerance', () => {
    const { parameters, triangles } = meshOf(saved.surface, outline, 0.01);
    let area = 0;
    for (let at = 0; at < triangles.length; at += 3) {
      const corners = [...triangles.subarray(at, at + 3)].map((k) => [...parameters.subarray(2 * k, 2 * k + 2)]);
      const [a, b, c] = corners.map((corner) => saved.surface.point(...corner));
      const middle = a.map((value, axis) => 0.48 * value + 0.48 * b[axis] + 0.04 * c[axis]);
      if (at % 21 === 0) expect(closestPoint(saved.surface, middle).distance).toBeLessThan(0.01);
      area += areaOf(corners);
    }
    expect(area).toBeCloseTo(areaOfAll(outline), 8);
  });

  test.each(['stl', 'obj', 'ply', 'xyz', 'csv'])('comes back from %s as points on it', async (extension) => {
    const path = scratch().path(`a.${extension}`);
    exportSurface(saved, path, { chord: 0.002, units: 'in' });
    const { points } = await readCloud(path);
    expect(points.length).toBeGreaterThan(300);
    // A height map's outer nodes may overhang the edge by half a percent.
    for (let at = 0; at < points.length; at += 30) {
      expect(
        closestPoint(
          saved.surface,
          points.subarray(at, at + 3).map((value) => 25.4 * value),
        ).distance,
      ).toBeLessThan(/xyz|csv/.test(extension) ? 0.006 * saved.surface.size : 1e-4);
    }
  });

  test('comes back from JSON bit for bit', () => {
    const path = scratch().path('a.json');
    exportSurface(saved, path);
    expect(readSurface(path)).toEqual(saved);
  });
});

test(`the outlines of random blots can all be meshed (seed ${SEED})`, () => {
  forRandom(8, (random) => {
    const blots = Array.from({ length: 25 }, () => [random.uniform(), random.uniform(), random.uniform(0.03, 0.16)]);
    const outline = outlineWhere((u, v) => blots.some(([a, b, radius]) => Math.hypot(u - a, v - b) < radius), random);
    const { parameters, triangles } = meshOf(SURFACES.bicubic, outline, 0.02);
    const corners = (k) => [...triangles.subarray(3 * k, 3 * k + 3)].map((n) => parameters.subarray(2 * n, 2 * n + 2));
    expect(
      Array.from({ length: triangles.length / 3 }, (_, k) => areaOf(corners(k))).reduce((a, b) => a + b),
    ).toBeCloseTo(areaOfAll(outline), 8);
  });
});

test('a name with quotes and accents survives in STEP, and IGES keeps to 80 columns of ASCII', () => {
  const [folder, name] = [scratch(), `l'été "Ø5" \\ 部品`];
  for (const file of ['a.step', 'a.igs'])
    exportSurface({ surface: SURFACES.bicubic, units: 'mm' }, folder.path(file), { name });
  expectStrictStep(folder.text('a.step'));
  expect(openInOcct(folder.text('a.step')).names).toEqual([name]);
  expect(folder.text('a.igs')).toMatch(/^([ -~]{80}\n)+$/);
  expect(folder.text('a.igs')).toContain(`l'ete "_5"`);
});

test('the strict STEP check refuses a real without a point, and a reference to nothing', () => {
  const folder = scratch();
  exportSurface({ surface: SURFACES.bicubic, units: 'mm' }, folder.path('a.step'));
  expect(() => expectStrictStep(folder.text('a.step').replace('(0.,0.)', '(0,0.)'))).toThrow(/malformed/);
  expect(() => expectStrictStep(folder.text('a.step').replace('#1=', '#99999='))).toThrow();
});
