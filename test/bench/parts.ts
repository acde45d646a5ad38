import { FAMILIES } from '../support/random-part.js';
import { hasData } from '../support/shared-data.js';
import { trials } from './pool.js';
import { seeds } from './table.js';

/** The simulator's named sheets, which the defaults were tuned on, and six sheets of bumps that they were not. */
export const ANALYTIC = ['franke', 'dent', 'ridge', 'wave', 'warp', ...seeds(6).map((seed) => `random ${seed}`)];
export const REAL = hasData ? ['volcano.csv', 'linuxcnc_probe_log.txt'] : [];

/** What is reported: as many smooth kinds as featured ones. A family's seeds from 101 up are for tuning. */
export const SMOOTH = ['blade', 'cap', 'waves', 'board', ...(hasData ? ['linuxcnc_probe_log.txt'] : [])];
export const FEATURED = ['dent', 'random', 'boss', ...(hasData ? ['face_fran.xyz', 'volcano.csv'] : [])];
export const REPORTED = [...SMOOTH, ...FEATURED];

/** One job a seed. In a family each seed is another part, and on a real part it is other noise. */
export const jobsOn = (kind, count = undefined) =>
  seeds(count).map((seed) => ({ on: 'model', part: kind in FAMILIES ? `${kind} ${seed}` : kind, seed }));

/** A run that divides its part leaves the hardest places out, so it is made again as one face. */
export async function at100(jobs, strategy = 'adaptive') {
  const asked = jobs.map((job) => ({ ...job, strategy, maxTouches: 100 }));
  const runs = await trials(asked);
  return trials(asked.map((job, k) => (runs[k].isDivided ? { ...job, faces: 'one' } : job)));
}
