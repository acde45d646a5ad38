import { hasData } from '../support/shared-data.js';
import { trials } from './pool.js';
import { seeds } from './table.js';

/** The defaults were tuned on these five and on random parts 101 to 107. */
export const NAMED = ['franke', 'dent', 'ridge', 'wave', 'warp'];
export const HELD_OUT = seeds(6).map((seed) => `random ${seed}`);
export const ANALYTIC = [...NAMED, ...HELD_OUT];
export const REAL = hasData ? ['volcano.csv', 'linuxcnc_probe_log.txt'] : [];

/** `random creases` is another part for each seed. */
export const partFor = (name, seed) => (name === 'random creases' ? `crease ${seed}` : name);

export const at100 = (name, strategy = 'adaptive') =>
  trials(seeds().map((seed) => ({ part: partFor(name, seed), seed, strategy, maxTouches: 100 })));
