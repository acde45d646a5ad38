import { hasData } from '../support/shared-data.js';
import { trials } from './pool.js';
import { seeds } from './table.js';

/** The defaults were tuned on these five and on random parts 101 to 107. */
export const NAMED = ['franke', 'dent', 'ridge', 'wave', 'warp'];
export const HELD_OUT = seeds(6).map((seed) => `random ${seed}`);
export const ANALYTIC = [...NAMED, ...HELD_OUT];
export const REAL = hasData ? ['volcano.csv', 'linuxcnc_probe_log.txt'] : [];

export const at100 = (part, strategy = 'adaptive') =>
  trials(seeds().map((seed) => ({ part, seed, strategy, maxTouches: 100 })));
