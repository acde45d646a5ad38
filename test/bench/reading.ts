// Whole commands on large files, each in a fresh process.
import { inFolder, MAIN, timed } from './built.js';
import { frankeCloud, writePly, writeText } from './clouds.js';
import { table } from './table.js';

/** The same points with a step of 30 across the middle, and rolled round z. */
const stepped = (points) => points.map((value, at) => (at % 3 === 2 && points[at - 2] > 50 ? value + 30 : value));
const rolled = (points) =>
  points.map((_, at) => {
    const first = at - (at % 3);
    const [angle, along, height] = [(Math.PI * points[first]) / 50, points[first + 1], points[first + 2]];
    const radius = 30 + 0.1 * height * Math.sin(angle / 2) ** 2;
    return at % 3 === 2 ? along : radius * (at % 3 === 0 ? Math.cos(angle) : Math.sin(angle));
  });

export default () =>
  inFolder((path) => {
    const cloud = frankeCloud(5e6);
    const rows = [0.5e6, 5e6].flatMap((count) => {
      const [ply, text] = [path(`${count}.ply`), path(`${count}.xyz`)];
      writePly(ply, cloud.subarray(0, 3 * count));
      writeText(text, cloud.subarray(0, 3 * count));
      writePly(path('step.ply'), stepped(cloud.subarray(0, 3 * count)));
      writePly(path('round.ply'), rolled(cloud.subarray(0, 3 * count)));
      const commands = {
        '`info`, binary PLY': ['info', ply],
        '`info`, text': ['info', text],
        '`fit`, binary PLY': ['fit', ply, '--force', '--out', path('out')],
        '`fit --faces`': ['fit', path('step.ply'), '--faces', '--force', '--out', path('out')],
        '`fit --wrap`': ['fit', path('round.ply'), '--wrap', '--force', '--out', path('out')],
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
