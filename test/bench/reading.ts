// Whole commands on large files, each in a fresh process.
import { appendFileSync } from 'node:fs';
import { inFolder, MAIN, timed } from './built.js';
import { frankeCloud, writePly } from './clouds.js';
import { table } from './table.js';

function writeText(path, points) {
  for (let start = 0; start < points.length; start += 300_000) {
    const words = Array.from(
      points.subarray(start, start + 300_000),
      (value, at) => value.toFixed(4) + (at % 3 === 2 ? '\n' : ' '),
    );
    appendFileSync(path, words.join(''));
  }
}

export default () =>
  inFolder((path) => {
    const cloud = frankeCloud(10e6);
    const rows = [1e6, 10e6].flatMap((count) => {
      const [ply, text] = [path(`${count}.ply`), path(`${count}.xyz`)];
      writePly(ply, cloud.subarray(0, 3 * count));
      writeText(text, cloud.subarray(0, 3 * count));
      const commands = {
        '`info`, binary PLY': ['info', ply],
        '`info`, text': ['info', text],
        '`fit`, binary PLY': ['fit', ply, '--force', '--out', path('out')],
      };
      return Object.entries(commands).map(([name, args]) => {
        const { seconds, peak } = timed(MAIN, ...args);
        return [name, count, seconds, peak];
      });
    });
    return table(
      ['Command', 'Points', 'Seconds', 'Peak memory, MB'],
      rows.sort(([a], [b]) => a.localeCompare(b)),
    );
  });
