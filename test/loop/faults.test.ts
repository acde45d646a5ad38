import { expect, test } from 'vitest';
import { faultTrial } from '../support/fault-trial.js';

// Each protocol meets each kind of fault. `npm run bench -- faults` goes on to 200 seeds.
test.concurrent.each(Array.from({ length: 24 }, (_, k) => k + 1))(
  'a run with faults ends safely (seed %i)',
  async (seed) => {
    const trial = await faultTrial(seed);
    expect(trial, JSON.stringify(trial)).toMatchObject({
      finished: true,
      unexplained: 0,
      crashes: 0,
      unsafeMoves: 0,
      falseTouches: 0,
    });
  },
);
