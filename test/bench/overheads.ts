// Starting a command and reading text, each beside what people would use otherwise. Each time is the best of several.
import { execFileSync, spawnSync } from 'node:child_process';
import { inFolder, MAIN } from './built.js';
import { frankeCloud, writeText } from './clouds.js';
import { milliseconds, seeds, table } from './table.js';

const LOADTXT =
  'import sys, timeit, numpy; print(min(timeit.repeat(lambda: numpy.loadtxt(sys.argv[1]), number=1, repeat=3)))';
/** Extra certificates would add the same time to every start of Node, and so flatter the ratio. */
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

const node = (tries, ...args) =>
  Math.min(...seeds(tries).map(() => milliseconds(() => execFileSync(process.execPath, args, { env }))));

export default function benchmark() {
  if (spawnSync('python3', ['-c', 'import numpy']).status !== 0) return undefined;
  return inFolder((path) => {
    writeText(path('cloud.xyz'), frankeCloud(5e6));
    const loadtxt = 1000 * Number(execFileSync('python3', ['-c', LOADTXT, path('cloud.xyz')]));
    const rows = [
      ['`--version`', node(15, MAIN, '--version'), '`node -e 0`', node(15, '-e', '0')],
      ['`info`, 5 million rows', node(3, MAIN, 'info', path('cloud.xyz')), '`numpy.loadtxt`', loadtxt],
    ];
    return table(
      ['Ours', 'Time, ms', 'Theirs', 'Time, ms', 'Ours over theirs'],
      rows.map((row) => [...row, row[1] / row[3]]),
    );
  });
}
