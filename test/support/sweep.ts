import { test } from 'vitest';

const isWhole = process.env.SURFLOOP_SWEEP === '1';

/** The cases of a sweep. `npm test` takes the sample, and `npm run bench -- sweeps` the rest too. */
export const sweep = (sample, rest) => (isWhole ? [...sample, ...rest] : sample);

/** A sweep over all of a list, with some of its members as the sample. */
export const sampleOf = (all, ...sample) => (isWhole ? all : sample);

/** A test that only the sweeps run. It is a longer case of what a quicker test shows. */
export const sweepTest = isWhole ? test : () => undefined;
