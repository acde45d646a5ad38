import { expect, test } from 'vitest';
import { closestPoint, Inspection } from '../../src/index.js';
import { along, norm, pointAt, subtract } from '../../src/linalg/vector.js';
import { PLATE } from '../support/plate.js';
import { forRandom, randomSurface } from '../support/random-geometry.js';

const around = (random, { surface }, count, spread) =>
  Float64Array.from(
    Array.from({ length: count }, () => {
      const [u, v] = [surface.u, surface.v].map(({ start, end }) => random.uniform(start, end));
      return along(
        surface.point(u, v),
        [0, 0, 0].map(() => random.gaussian(1)),
        spread,
      );
    }).flat(),
  );

test('on a steep and wrinkled surface, no point of a fine lattice is nearer than the closest point', () => {
  forRandom(4, (random) => {
    const surface = randomSurface(random, { bumps: 6, largest: 24 });
    const lattice = Array.from({ length: 161 ** 2 }, (_, k) =>
      surface.point((k % 161) / 160, Math.floor(k / 161) / 160),
    );
    const points = around(random, { surface }, 120, 0.3);
    for (let k = 0; k < 120; k++) {
      const point = pointAt(points, k);
      const least = lattice.reduce((best, other) => Math.min(best, norm(subtract(other, point))), Infinity);
      expect(closestPoint(surface, point).distance).toBeLessThan(least + 1e-6);
    }
  });
});

test('a large batch gets the distances and faces that its points get one by one', () => {
  forRandom(2, (random) => {
    for (const faces of [[{ surface: randomSurface(random, { bumps: 0.4 }) }], PLATE]) {
      const points = around(random, faces[0], 2000, 0.03);
      const { distances, faces: numbers } = new Inspection(faces).placeAll(points);
      const slow = new Inspection(faces);
      for (let k = 0; k < 2000; k += 4) {
        const placed = slow.place(pointAt(points, k));
        expect(numbers[k]).toBe(placed ? placed.face + 1 : 0);
        if (placed) expect(distances[k]).toBeCloseTo(placed.distance, 4);
      }
    }
  });
});
