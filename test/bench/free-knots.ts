// Section 7.1 of Loucera: 201 noisy points of each function, with the count of knots chosen by BIC.
import { fitCurve } from '../../src/index.js';
import { PHI, sampled } from '../support/paper-data.js';
import { mean, median, milliseconds, seeds, table } from './table.js';

export default function benchmark() {
  const rows = PHI.map(([f, sigma, theirs, jump], k) => {
    const reports = [];
    const times = seeds().map((seed) =>
      milliseconds(() => reports.push(fitCurve(sampled(f, 201, sigma, seed), { method: 'anneal', seed }).report)),
    );
    const counts = reports.map(({ interiorKnots }) => interiorKnots.length);
    const fourfold = ({ interiorKnots }) =>
      interiorKnots.some((knot, n) => Math.abs(knot - jump) < 0.005 && knot === interiorKnots[n + 3]);
    return [
      `φ${k + 1}`,
      theirs ?? '',
      median(counts),
      theirs ? `${counts.filter((count) => Math.abs(count - theirs) <= 1).length} of 20` : '',
      jump ? `${reports.filter(fourfold).length} of 20` : '',
      mean(times.map((time, n) => time / 1000 / reports[n].tried.length)),
    ];
  });
  return table(
    ['Function', "The thesis's knots", 'Ours, median', 'Within one', 'Fourfold knot at the jump', 'Seconds a count'],
    rows,
  );
}
