// Whether the error bars hold the truth, and whether a claimed tolerance is met.
import { ANALYTIC, at100, partFor, REAL } from './parts.js';
import { trials } from './pool.js';
import { mean, median, percent, seeds, table } from './table.js';

const TOLERANCES = {
  crease: [0.2, 0.1],
  'random creases': [0.3, 0.2],
  step: [0.2, 0.1],
  'volcano.csv': [1, 0.5],
  'linuxcnc_probe_log.txt': [0.02, 0.01],
};

export default async function benchmark() {
  const rows = [];
  for (const part of [...ANALYTIC, ...REAL, 'crease', 'random creases', 'step']) {
    const budgeted = await at100(part);
    const tolerances = TOLERANCES[part] ?? [0.1, 0.05];
    const runs = await trials(
      seeds().map((seed) => ({ part: partFor(part, seed), seed, tolerance: tolerances[seed % 2], maxTouches: 400 })),
    );
    const claims = runs.filter(({ report }) => report.toleranceMet);
    rows.push([
      part,
      percent(mean(budgeted.map(({ covered }) => covered))),
      median(budgeted.map(({ medianSigma, rms }) => medianSigma / rms)),
      tolerances.join(', '),
      claims.length,
      claims.filter(({ max, report }) => max <= report.tolerance).length,
      claims.length > 0 ? median(claims.map(({ report }) => report.touches)) : '',
    ]);
  }
  return table(
    ['Part', 'Within 1.96 sigma', 'Median sigma / RMS', 'Tolerances', 'Claims', 'True claims', 'Median touches'],
    rows,
  );
}
