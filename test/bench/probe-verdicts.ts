// The touches that a verdict takes, on sound parts and on dented ones.
import { faultyPart, probeInspection, PROFILE, sheetShape } from '../support/probed-parts.js';
import { table } from './table.js';

const SHAPES = ['franke', 'wave', 'plane'];
const SEEDS = 20;
const KINDS = {
  sound: 'Under half of its zone',
  soft: 'A dent, `maxGap` wide at half depth',
  tight: 'A dent, `maxGap` wide at its rim',
};

export default function benchmark() {
  const rows = SHAPES.flatMap((name) => {
    const shape = sheetShape(name);
    return Object.entries(KINDS).map(([kind, label]) => {
      const runs = Array.from({ length: SEEDS }, (_, k) => {
        const part = faultyPart(shape, kind, k + 201);
        const { touches, result } = probeInspection(shape, part, k + 201);
        const holds = result.bounds[0] <= part.profile && part.profile <= result.bounds[1];
        return { touches, holds, isRight: result.verdict === (part.profile <= PROFILE ? 'pass' : 'fail'), ...result };
      });
      const touches = runs.map((run) => run.touches).sort((a, b) => a - b);
      const count = (test) => `${runs.filter(test).length}`;
      return [
        ...[`\`${name}\``, label, `${(touches[SEEDS / 2 - 1] + touches[SEEDS / 2]) / 2}`, `${touches.at(-1)}`],
        count(({ isRight }) => isRight),
        count(({ isRight, verdict }) => !isRight && verdict !== 'undecided'),
        count(({ holds }) => holds),
      ];
    });
  });
  return table(['Shape', 'Part', 'Median touches', 'Most', 'Right of 20', 'Wrong', 'Truth within the bounds'], rows);
}
