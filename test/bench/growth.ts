// Whole commands at one size and at ten times that. Each time is the better of two.
import { writeFileSync } from 'node:fs';
import { Random } from '../../sim/random.js';
import { hills, hillsAt, objText } from '../support/nominals.js';
import { inFolder, MAIN, timed } from './built.js';
import { writePly } from './clouds.js';
import { table } from './table.js';

const SHAPES = {
  sheet: (u, v) => [100 * u, 70 * v, hillsAt(100 * u, 70 * v)],
  steps: (u, v) => [100 * u, 70 * v, hillsAt(100 * u, 70 * v) + 15 * Math.floor(3 * u)],
  vase: (u, v) => {
    const radius = 30 + 5 * Math.sin(6 * v) + Math.cos(6 * Math.PI * u);
    return [radius * Math.cos(2 * Math.PI * u), radius * Math.sin(2 * Math.PI * u), 120 * v];
  },
};

/** In random order, with a noise of 0.02. */
function cloudOn(shape, count) {
  const [random, points] = [new Random(count), new Float64Array(3 * count)];
  for (let k = 0; k < count; k++) {
    const point = shape(random.uniform(), random.uniform());
    for (let axis = 0; axis < 3; axis++) points[3 * k + axis] = point[axis] + random.gaussian(0.02);
  }
  return points;
}

export default () =>
  inFolder((path) => {
    for (const [name, shape] of Object.entries(SHAPES))
      for (const count of [5e5, 5e6]) writePly(path(`${name}-${count}.ply`), cloudOn(shape, count));
    // They have 12,800, 128,018 and 1,280,000 triangles.
    for (const steps of [80, 253, 800]) writeFileSync(path(`${steps}.obj`), objText(hills(steps)));
    const fits = (name, ...flags) =>
      [5e5, 5e6].map((count) => ['fit', path(`${name}-${count}.ply`), ...flags, '--force', '--out', path('out')]);
    const inspect = (steps, count) => ['inspect', path(`${steps}.obj`), path(`sheet-${count}.ply`), '--profile', 0.2];
    const cases = [
      ['`fit`', '500,000 points', fits('sheet')],
      ['`fit --faces`', '500,000 points', fits('steps', '--faces')],
      ['`fit --wrap`', '500,000 points', fits('vase', '--wrap')],
      ['`inspect`, 12,800 triangles', '500,000 points', [inspect(80, 5e5), inspect(80, 5e6)]],
      ['`inspect`, 500,000 points', '128,018 triangles', [inspect(253, 5e5), inspect(800, 5e5)]],
      ['`inspect`', '12,800 triangles and 500,000 points', [inspect(80, 5e5), inspect(253, 5e6)]],
    ];
    const measured = (args) => [1, 2].map(() => timed(MAIN, ...args)).reduce((a, b) => (a.seconds < b.seconds ? a : b));
    return table(
      ['Command', 'What grows tenfold', 'Time before, s', 'Times as long', 'Memory before, MB', 'Times as much'],
      cases.map(([command, growing, sizes]) => {
        const [small, large] = sizes.map(measured);
        return [command, growing, small.seconds, large.seconds / small.seconds, small.peak, large.peak / small.peak];
      }),
    );
  });
