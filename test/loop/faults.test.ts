import { expect, test } from 'vitest';
import { faultTrial } from '../support/fault-trial.js';

// Each protocol meets each wrong set-up, and each kind of fault occurs. `npm run bench -- faults` goes on to 1,000 seeds.
// The last three are rare cases: an obstacle on the region's edge, an offset that changes in the first move, and a dead
// probe on a server that goes back after a miss.
test.concurrent.each([...Array.from({ length: 27 }, (_, k) => k + 1), 165, 296, 473])(
  'a run with faults ends safely (seed %i)',
  async (seed) => {
    const trial = await faultTrial(seed);
    expect(trial, JSON.stringify(trial)).toMatchObject({ finished: true, unexplained: 0, lost: 0, falseClaim: false });
    expect(trial.crashes, JSON.stringify(trial)).not.toContain('avoidable');
  },
);

test.concurrent.each([21, 28])('so does one on a part with a boss (seed %i)', async (seed) => {
  const trial = await faultTrial(seed, { stepped: true });
  expect(trial, JSON.stringify(trial)).toMatchObject({ finished: true, unexplained: 0, lost: 0, falseClaim: false });
  expect(trial.crashes, JSON.stringify(trial)).not.toContain('avoidable');
  expect(trial.faces).toBeGreaterThan(1);
});
