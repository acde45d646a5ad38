// The curves of the B-AGE paper and of Loucera's thesis. Noisy ones are over 20 seeds.
import { fitCurve } from '../../src/index.js';
import { f1, f2, meanSquareError, sampled, titanium, torusCurve } from '../support/paper-data.js';
import { hasData } from '../support/shared-data.js';
import { mean, seeds, table } from './table.js';

function titaniumRows() {
  const reached = (variant) =>
    seeds().filter((seed) => fitCurve(titanium(), { method: 'anneal', knots: 5, variant, seed }).report.rms <= 0.01251);
  const { rms, interiorKnots } = fitCurve(titanium()).report;
  return [
    ...['memetic', 'pattern-search', 'fast', 'classical'].map((variant) => [
      `Titanium, 5 knots, ${variant} annealing`,
      'Seeds that reach RMS 0.01251',
      '',
      `${reached(variant).length} of 20`,
    ]),
    ['Titanium, B-AGE', 'RMS (interior knots)', '0.0132 (6)', `${rms.toPrecision(3)} (${interiorKnots.length})`],
  ];
}

export default function benchmark() {
  const functions = [
    ['f1', f1, 1000, 0, '8.58e-4'],
    ['f1, noise 0.05', f1, 1000, 0.05, ''],
    ['f2', f2, 101, 0, '1.93e-4'],
    ['f2, noise 0.05', f2, 101, 0.05, '6.05e-4'],
  ];
  const rows = functions.map(([name, f, count, sigma, paper]) => {
    const fits = seeds(sigma > 0 ? 20 : 1)
      .map((seed) => sampled(f, count, sigma, seed))
      .map((points) => [points, fitCurve(points).curve]);
    const [error, knots] = [
      mean(fits.map(([points, curve]) => meanSquareError(curve, f, points))),
      mean(fits.map(([, curve]) => curve.basis.count - 4)),
    ];
    return [
      `${name}, B-AGE`,
      'Mean squared error (interior knots)',
      paper,
      `${error.toExponential(2)} (${Math.round(knots)})`,
    ];
  });
  const torus = [
    ['Bézier', { model: 'bezier' }, '1.1e-4 (20)'],
    ['rational, all in one', { model: 'rational-bezier' }, '5e-5 (21)'],
    ['rational, sequential', { model: 'rational-bezier', sequential: true }, '1.2e-5 (20)'],
  ];
  const paths = torus.map(([name, options, paper]) => {
    const { rms, degree } = fitCurve(torusCurve(100), { ...options, seconds: 600 }).report;
    return [`Torus curve, ${name}`, 'Error (control points)', paper, `${rms.toExponential(1)} (${degree + 1})`];
  });
  return table(['Case', 'Measure', 'Paper', 'surfloop'], [...(hasData ? titaniumRows() : []), ...rows, ...paths]);
}
