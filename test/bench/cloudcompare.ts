import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import process from 'node:process';
import { inFolder, MAIN, timed } from './built.js';
import { sheetFiles } from './scan-files.js';
import { milliseconds, table } from './table.js';

const cloudCompare = (...args) =>
  execFileSync('CloudCompare', ['-SILENT', '-AUTO_SAVE', 'OFF', '-C_EXPORT_FMT', 'ASC', '-PREC', '7', ...args], {
    env: { ...process.env, QT_QPA_PLATFORM: 'offscreen' },
    stdio: 'ignore',
  });

const fourthColumn = (path, header) =>
  readFileSync(path, 'latin1')
    .trim()
    .split('\n')
    .slice(header)
    .map((line) => parseFloat(line.split(/[ ,]/)[3]));

export default function () {
  if (spawnSync('which', ['CloudCompare']).status !== 0) return undefined;
  return inFolder((path) => {
    const mesh = path('sheet.obj');
    const scan = sheetFiles(mesh);
    const rows = [100_000, 1_000_000].map((count) => {
      const [placed, moved] = [scan(path('placed.ply'), count, false), scan(path('moved.ply'), count, true)];
      cloudCompare('-O', placed, '-O', mesh, '-C2M_DIST', '-SAVE_CLOUDS', 'FILE', path('theirs.asc'));
      timed(MAIN, 'inspect', mesh, placed, '--align', 'none', '--csv', path('ours.csv'));
      const theirs = fourthColumn(path('theirs.asc'), 0);
      const gaps = fourthColumn(path('ours.csv'), 1).map((ours, k) => Math.abs(ours - theirs[k]));
      const largest = gaps.reduce((most, gap) => Math.max(most, gap || 0), 0);
      const [theirTime, theirsAlone] = [[moved, '-ICP'], [placed]].map(
        ([cloud, ...align]) => milliseconds(() => cloudCompare('-O', cloud, '-O', mesh, ...align, '-C2M_DIST')) / 1000,
      );
      const ours = timed(MAIN, 'inspect', mesh, moved, '--profile', 0.2).seconds;
      const oursAlone = timed(MAIN, 'inspect', mesh, placed, '--profile', 0.2, '--align', 'none').seconds;
      return [count, 1000 * largest, ours, theirTime, theirTime / ours, oursAlone, theirsAlone];
    });
    const header = ['Points', 'Largest difference, µm', 'surfloop, s', 'CloudCompare, s', 'Times as fast'];
    return table([...header, 'surfloop, no alignment, s', 'CloudCompare, no alignment, s'], rows);
  });
}
