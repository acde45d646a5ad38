// Example 2 of Huang and Qian.
import { gaussian } from '../../sim/analytic-parts.js';
import { haltonSquare } from '../../src/linalg/halton.js';
import { haltonPlanner } from '../../src/plan/halton.js';
import { errorsAfter, paperModel, runModel, scanAround, splinePart } from './hole-filling.js';
import { mean, seeds, table } from './table.js';

const COUNTS = [0, 19, 38, 76, 152];
const gap = (_, v) => v > 0.52 && v < 0.64;
const part = splinePart(
  [19, 35],
  60,
  120,
  (u, v) => 3 * Math.sin(3 * u + v) + 2 * Math.cos(5 * v) + gaussian(0.2 * (u - 0.4), v - 0.58, 0.03),
);
const inGap = ({ u, v }) => ({ u, v: 0.52 + 0.12 * v });
const grid = (_, k) => inGap({ u: (k % 19) / 18, v: (Math.floor(k / 19) + 0.5) / 8 });

export default function benchmark() {
  const runs = seeds().map((seed) => {
    const scan = scanAround(part, gap, 24_730, seed);
    const errors = (model, next) => errorsAfter(COUNTS, part, gap, model, next);
    const sequence = haltonSquare(0);
    const model = runModel(part, scan, seed);
    const planner = haltonPlanner({ holes: model.holes() }, { boundaryShare: 0 });
    return [
      errors(paperModel(part, scan, seed, true), () => inGap(sequence.next().value)),
      errors(paperModel(part, scan, seed, false), grid),
      errors(model, () => planner.next({ reachable: () => true, visited: () => false })),
      errors(runModel(part, scan, seed), grid),
    ];
  });
  const names = [
    ["The paper's", 'Halton, dynamic parameters'],
    ["The paper's", 'grid, static parameters'],
    ["A run's", 'Halton, in the gap it finds'],
    ["A run's", 'grid'],
  ];
  return table(
    ['Model', 'Touches by', ...COUNTS.map(String)],
    names.map((name, row) => [...name, ...COUNTS.map((_, k) => mean(runs.map((run) => run[row][k])))]),
  );
}
