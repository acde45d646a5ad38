// The surfaces of the B-AGE paper and of Loucera's thesis.
import { fitSurface, run, simplify } from '../../src/index.js';
import { crescent, ELBOW, franke, gridOf, noisyFranke, offElbow, shell } from '../support/paper-data.js';
import { partNamed, regionOf } from '../support/trial.js';
import { table } from './table.js';

const errorsOf = ({ estimate: { surface } }, off) => [...gridOf((u, v) => off(surface.point(u, v)), 151, 151)];
const cell = (value, size) => `${value.toExponential(2)} (${size.join(' x ')})`;

export default async function benchmark() {
  const rows = [
    ['Shell', shell, [45, 55], [17, 19], '2.11e-6'],
    ['Crescent', crescent, [116, 124], [24, 27], '1.26e-4'],
  ].flatMap(([name, f, grid, net, paper]) =>
    [
      ['B-AGE', {}],
      ["B-AGE on the paper's net", { net }],
      ["annealed knots on the paper's net", { net, method: 'anneal' }],
    ].map(([how, options]) => {
      const { report } = fitSurface(gridOf(f, ...grid), { grid, ...options });
      return [
        `${name}, ${how}`,
        'Largest distance (net)',
        `${paper} (${net.join(' x ')})`,
        cell(report.maxDistance, report.net),
      ];
    }),
  );
  const hills = fitSurface(noisyFranke(1), { up: 'z', model: 'rational-bezier' });
  const errors = errorsOf(hills, ([x, y, z]) => z - franke(x, y));
  rows.push([
    'Noisy Franke, rational Bézier',
    'RMS against the function (net)',
    '1.62e-2 (7 x 6)',
    cell(Math.hypot(...errors) / 151, hills.report.net),
  ]);
  const elbow = fitSurface(
    gridOf((u, v) => ELBOW.point(u, v), 100, 100),
    { grid: [100, 100], model: 'nurbs' },
  );
  rows.push([
    'Pipe elbow, NURBS',
    'Largest error / size (net)',
    'MSE 1e-16',
    cell(Math.max(...errorsOf(elbow, offElbow)) / ELBOW.size, elbow.report.net),
  ]);
  for (const part of ['franke', 'dent']) {
    const config = {
      region: regionOf(await partNamed(part)),
      sim: { part },
      probe: { driver: 'sim', sigma: 0.005 },
      stop: { tolerance: 0.05 },
    };
    const { estimate, report } = await run(config);
    const { u, v } = simplify(estimate.surface, 2 * report.bound95).surface;
    rows.push([
      `A ${part} run, simplified by twice its bound`,
      'Net',
      '',
      `${u.count} x ${v.count}, from ${report.net.join(' x ')}`,
    ]);
  }
  return table(['Case', 'Measure', 'Paper', 'surfloop'], rows);
}
