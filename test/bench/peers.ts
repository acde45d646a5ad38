// Hands a part to peers.py.
import { execFile, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { cosineAt } from '../support/model-trial.js';
import { lattice, partNamed, SIGMA } from '../support/trial.js';
import { placeOn } from './baselines.js';
import { beside, inFolder } from './built.js';

/** Each peer gets one core, as our own model does. */
const ONE_THREAD = { env: { ...process.env, OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1' } };

export const hasPeers = () => spawnSync('python3', ['-c', 'import sklearn']).status === 0;

/** For each count, the peer's RMS error and processor seconds. */
export async function peer(method, { part: name, seed }, counts) {
  const part = await partNamed(name);
  const places = lattice().map(([u, v]) => placeOn(part, u, v));
  const values = [places.map(([x, y]) => part.height(x, y)), places.map(([x, y]) => cosineAt(part, x, y))];
  const sides = [part.bounds.x, part.bounds.y].map(([low, high]) => high - low);
  return inFolder(async (path) => {
    writeFileSync(path('part'), Float64Array.from(values.flat()));
    const args = [beside('peers.py'), method, path('part'), seed, ...sides, SIGMA, ...counts].map(String);
    const { stdout } = await promisify(execFile)('python3', args, ONE_THREAD);
    // SciPy's optimizer may print remarks of its own.
    return JSON.parse(/^\[.*/m.exec(stdout)[0]);
  });
}
