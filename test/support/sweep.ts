import { test } from 'vitest';

const isWhole = process.env.SURFLOOP_SWEEP === '1';

/** The cases of a sweep. `npm test` takes the sample, and with SURFLOOP_SWEEP=1, as in CI, the rest too. */
export const sweep = (sample, rest) => (isWhole ? [...sample, ...rest] : sample);

/** A sweep over all of a list, with some of its members as the sample. */
export const sampleOf = (all, ...sample) => (isWhole ? all : sample);

/** A test that only the sweeps run. It is a long scenario of a feature that quicker tests also reach. */
export const sweepTest = isWhole ? test : () => undefined;
