// Levelling programs of growing length, each in a fresh process.
import { appendFileSync, writeFileSync } from 'node:fs';
import { surfaceJson } from '../../src/formats/results/surface-json.js';
import { warpedBoard } from '../support/random-program.js';
import { inFolder, MAIN, timed } from './built.js';
import { table } from './table.js';

const BATCH = 10_000;

/** A Lissajous figure over the board, in steps of about half a millimetre. */
const lineAt = (k) => `X${(50 + 45 * Math.sin(k / 90)).toFixed(3)} Y${(40 + 35 * Math.sin(k / 101)).toFixed(3)}\n`;

export default () =>
  inFolder((path) => {
    writeFileSync(path('board.json'), surfaceJson(warpedBoard()));
    const rows = [250_000, 1_000_000, 2_000_000].map((count) => {
      writeFileSync(path('in.nc'), 'G21 G90\nG0 X50 Y40 Z5\nG1 Z-0.1 F100\n');
      for (let start = 0; start < count; start += BATCH)
        appendFileSync(path('in.nc'), Array.from({ length: BATCH }, (_, k) => lineAt(start + k)).join(''));
      const { seconds, peak } = timed(MAIN, 'level', path('board.json'), path('in.nc'), '--to', path('out.nc'));
      return [count, seconds, (1e6 * seconds) / count, peak];
    });
    return table(['Lines', 'Seconds', 'Microseconds a line', 'Peak memory, MB'], rows);
  });
