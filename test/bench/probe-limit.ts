// Wrong verdicts on parts that are spread about their limit, beside a fixed grid with as many touches.
import { Random } from '../../sim/random.js';
import {
  faultyPart,
  judgedAt,
  probeInspection,
  PROFILE,
  sheetShape,
  SIGMA,
  trueProfile,
} from '../support/probed-parts.js';
import { table } from './table.js';

const SHAPES = ['franke', 'wave', 'plane', 'ridge'];
const PARTS = 1000;

/** It has the same minimax fit, knows where the part is, and passes it if all of its points lie in the zone. */
function gridVerdict({ nominal, part: shape }, { formError }, touches, seed) {
  const columns = Math.ceil(Math.sqrt(touches));
  const rows = Math.ceil(touches / columns);
  const places = Array.from({ length: columns * rows }, (_, k) => {
    const [x, y] = [4 + (92 * (k % columns)) / (columns - 1), 4 + (92 * Math.floor(k / columns)) / (rows - 1)];
    return nominal.nearest([x, y, shape.height(x, y)]);
  });
  const random = new Random(seed, 7);
  return trueProfile(judgedAt(places), (x, y) => formError(x, y) + random.gaussian(SIGMA)) <= PROFILE ? 'pass' : 'fail';
}

export function limitTrials(name, first, count) {
  const shape = sheetShape(name);
  return Array.from({ length: count }, (_, k) => {
    const part = faultyPart(shape, 'near', first + k);
    const { touches, result } = probeInspection(shape, part, first + k);
    const grid = gridVerdict(shape, part, touches, first + k);
    return { touches, profile: part.profile, ours: result.verdict, grid };
  });
}

export function limitTable(trials) {
  const touches = trials.map((trial) => trial.touches).sort((a, b) => a - b);
  const bad = trials.filter(({ profile }) => profile > PROFILE).length;
  const rows = Object.entries({ ours: 'surfloop', grid: 'A fixed grid' }).map(([key, label]) => {
    const count = (verdict, test) => trials.filter((trial) => trial[key] === verdict && test(trial.profile)).length;
    return [
      label,
      `${count('pass', (profile) => profile > PROFILE)} of ${bad}`,
      `${count('fail', (profile) => profile <= PROFILE)} of ${trials.length - bad}`,
      `${count('undecided', () => true)}`,
      `${touches[touches.length >> 1]}`,
    ];
  });
  return table(['Method', 'Bad parts passed', 'Good parts failed', 'Undecided', 'Median touches'], rows);
}

export default function benchmark() {
  const each = PARTS / SHAPES.length;
  return limitTable(SHAPES.flatMap((name, k) => limitTrials(name, 1 + k * each, each)));
}
