import { mkdirSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { quoted, real } from '../../src/formats/cad/step-file.js';
import { facesStep } from '../../src/formats/cad/step.js';
import { trimmedFace } from '../../src/formats/cad/trimmed-face.js';
import { surfaceJson } from '../../src/formats/results/surface-json.js';
import { MILLIMETRES } from '../../src/formats/units.js';
import { writeWhole } from '../../src/formats/write-whole.js';
import { closestPoint, readSurface } from '../../src/index.js';
import { openInOcct } from '../support/open-cascade.js';
import { randomSurface, SEED } from '../support/random-geometry.js';
import { scratch } from '../support/scratch.js';

const surface = randomSurface(new Random(SEED), { repeats: true, largest: 12 });

test.each(Object.keys(MILLIMETRES))('OpenCASCADE reads a STEP file in %s as one face on our surface', (units) => {
  const { faces, vertices } = openInOcct(facesStep([trimmedFace({ surface })], units));
  expect(faces).toBe(1);
  expect(vertices.length).toBeGreaterThan(100);
  const feet = vertices.map((vertex) =>
    closestPoint(
      surface,
      vertex.map((value) => value / MILLIMETRES[units]),
    ),
  );
  expect(Math.max(...feet.map(({ distance }) => distance * MILLIMETRES[units]))).toBeLessThan(1e-6);
  expect(feet.filter(({ u, v }) => Math.min(u, 1 - u) < 1e-6 && Math.min(v, 1 - v) < 1e-6)).toHaveLength(4);
});

test('STEP reals always have a point, and strings are escaped', () => {
  expect([1, -0.5, 1e21, 1e-7, 2.5e-9].map(real)).toEqual(['1.', '-0.5', '1.E+21', '1.E-7', '2.5E-9']);
  expect(quoted("l'été\\\n")).toBe(String.raw`'l''\X2\00E9\X0\t\X2\00E9\X0\\\\X2\000A\X0\'`);
});

test('surface.json comes back bit for bit', () => {
  const saved = readSurface(scratch().write('surface.json', surfaceJson({ surface, units: 'in' })));
  expect([saved.units, saved.surface.knotsU, saved.surface.knotsV]).toEqual(['in', surface.knotsU, surface.knotsV]);
  expect(saved.surface.controls).toEqual(surface.controls);
});

test.each([
  [{ version: 99 }, /version 99, from a newer surfloop/],
  [{ format: 'other' }, /not a surfloop surface/],
  [{ knotsU: [0, 1] }, /at least 8 knots/],
  [{ controlPoints: [[[1, 2]]] }, /controlPoints/],
])('a surface file with %o is refused', (change, message) => {
  const path = scratch().write('surface.json', { ...JSON.parse(surfaceJson({ surface, units: 'mm' })), ...change });
  expect(() => readSurface(path)).toThrow(message);
});

test('if one file cannot be written, none is replaced and no draft is left', () => {
  const folder = scratch();
  mkdirSync(folder.path('out'));
  const files = new Map([
    [folder.write('out/a', 'old'), 'new'],
    [folder.path('out/missing/b'), 'new'],
  ]);
  expect(() => writeWhole(files)).toThrow(/Cannot write .*b: there is no such file/);
  expect([readdirSync(folder.path('out')), folder.text('out/a')]).toEqual([['a'], 'old']);
});
