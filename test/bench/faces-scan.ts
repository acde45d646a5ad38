// Random parts on a table, by scan alone.
import { namedPart } from '../../sim/analytic-parts.js';
import { scanTrial } from '../support/scan-trial.js';
import { median, seeds, table } from './table.js';

const TOLERANCE = 0.1;
const SCANS = [
  ['40,000 points in rows', { points: 40_000 }],
  ['200,000 at random, 1% strays', { points: 200_000, order: 'random', strays: 0.01 }],
];

export default function benchmark() {
  const rows = SCANS.map(([name, scan]) => {
    const trials = seeds().map((seed) => {
      const { claimed, max, bound95, leastCovered, overhang, ofPart, coverage } = scanTrial(
        namedPart(`random:${seed}`),
        { seed, ...scan },
      );
      return { claimed, max, bound95, leastCovered, overhang, isRight: ofPart.length === coverage.length };
    });
    const count = (holds) => `${trials.filter(holds).length} of ${trials.length}`;
    const all = (key) => trials.map((trial) => trial[key]);
    return [
      name,
      count(({ isRight }) => isRight),
      count(({ claimed, max, leastCovered }) => claimed && max <= TOLERANCE && leastCovered >= 0.95),
      count(({ claimed, max }) => claimed && max > TOLERANCE),
      count(({ max, bound95 }) => max <= bound95),
      median(all('bound95')),
      Math.max(...all('max')),
      `${(100 * Math.min(...all('leastCovered'))).toFixed(1)}%`,
      Math.max(...all('overhang')),
    ];
  });
  const header = ['Scan', 'Right number of faces', 'Claimed, true and 95% covered', 'False claims', 'Bound held'];
  return table([...header, 'Median bound, mm', 'Worst error, mm', 'Least covered', 'Worst overhang, mm'], rows);
}
