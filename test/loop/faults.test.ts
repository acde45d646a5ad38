import { expect, test } from 'vitest';
import { faultTrial } from '../support/fault-trial.js';
import { sampleOf, sweep } from '../support/sweep.js';

// In the sweep each protocol meets each wrong set-up, and `npm run bench -- faults` goes on to 1,000 seeds. The sample
// has every protocol, every set-up and every kind of fault. Its last three are rare cases: an obstacle on the region's
// edge, an offset that changes in the first move, and a dead probe on a server that goes back after a miss.
const SEEDS = [...Array.from({ length: 27 }, (_, k) => k + 1), 165, 296, 473];

test.concurrent.each(sampleOf(SEEDS, 2, 7, 11, 15, 19, 21, 25, 165, 296, 473))(
  'a run with faults ends safely (seed %i)',
  async (seed) => {
    const trial = await faultTrial(seed);
    expect(trial, JSON.stringify(trial)).toMatchObject({ finished: true, unexplained: 0, lost: 0, falseClaim: false });
    expect(trial.crashes, JSON.stringify(trial)).not.toContain('avoidable');
  },
);

test.concurrent.each(sweep([], [21, 28, 350, 994]))('so does one on a part with a boss (seed %i)', async (seed) => {
  const trial = await faultTrial(seed, { stepped: true });
  expect(trial, JSON.stringify(trial)).toMatchObject({ finished: true, unexplained: 0, lost: 0, falseClaim: false });
  expect(trial.crashes, JSON.stringify(trial)).not.toContain('avoidable');
  expect(trial.faces).toBeGreaterThan(1);
});
