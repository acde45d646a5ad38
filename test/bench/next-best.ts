// Example 1 of Huang and Qian.
import { gaussian } from '../../sim/analytic-parts.js';
import { Random } from '../../sim/random.js';
import { variancePeak } from '../../src/filter/variance-peak.js';
import { errorsAfter, paperModel, runModel, scanAround, splinePart } from './hole-filling.js';
import { mean, seeds, table } from './table.js';

const COUNTS = [0, 20, 40, 79, 237];
const hole = (u, v) => Math.abs(u - 0.5) < 0.22 && Math.abs(v - 0.5) < 0.365;
const part = splinePart(
  [28, 12],
  200,
  80,
  (u, v) => 3 * Math.sin(7 * u) * Math.cos(3 * v) + 4 * gaussian(u - 0.55, 0.4 * (v - 0.45), 0.05),
);
const nextBest = (estimate) => variancePeak(estimate, hole);

function randomTouches(seed) {
  const random = new Random(seed, 3);
  return () => ({ u: 0.5 + random.uniform(-0.22, 0.22), v: 0.5 + random.uniform(-0.365, 0.365) });
}

/** Every target is chosen before the first touch, as if each touch were to land on the first surface. */
function staticPlan(makeModel) {
  const { surface } = makeModel(part).estimate();
  const rehearsal = makeModel({ ...part, height: (x, y) => surface.point(x / part.width, y / part.depth)[2] });
  return () => {
    const target = nextBest(rehearsal.estimate());
    rehearsal.touch(target);
    return target;
  };
}

export default function benchmark() {
  const runs = seeds().map((seed) => {
    const scan = scanAround(part, hole, 90_000, seed);
    const models = {
      "The paper's": (on, dynamic = false) => paperModel(on, scan, seed, dynamic),
      "A run's": (on) => runModel(on, scan, seed),
    };
    return Object.entries(models).flatMap(([model, make]) =>
      Object.entries({ 'next-best': nextBest, 'static plan': staticPlan(make), random: randomTouches(seed) }).map(
        ([plan, next]) => ({
          names: [model, plan],
          errors: errorsAfter(COUNTS, part, hole, make(part, plan === 'next-best'), next),
        }),
      ),
    );
  });
  const at79 = COUNTS.indexOf(79);
  return table(
    ['Model', 'Touches by', ...COUNTS.map(String), 'Seeds that next-best wins at 79'],
    runs[0].map(({ names }, row) => [
      ...names,
      ...COUNTS.map((_, k) => mean(runs.map((run) => run[row].errors[k]))),
      row % 3 === 0
        ? ''
        : `${runs.filter((run) => run[row - (row % 3)].errors[at79] < run[row].errors[at79]).length} of 20`,
    ]),
  );
}
