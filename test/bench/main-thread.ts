// The longest that the main thread is held, as a timer that should fire every millisecond sees it.
import { run } from '../../src/index.js';
import { inFolder } from './built.js';
import { table } from './table.js';

const region = { x: [0, 100], y: [0, 100], z: [-3, 28] };
const probe = { driver: 'sim', sigma: 0.005, tipRadius: 1 };
const scanner = { driver: 'sim', sigma: 0.02, points: 1e6, shadows: [{ x: 50, y: 50, radius: 15 }] };
const RUNS = {
  '1,000 touches': { probe, stop: { maxTouches: 1000 } },
  'A scan of a million points': { scanner },
  'That scan, and 100 touches': { scanner, probe, stop: { maxTouches: 100 } },
};

export default async function benchmark() {
  const rows = [];
  for (const [name, config] of Object.entries(RUNS)) {
    await inFolder(async (path) => {
      let [last, longest, startedAt] = [undefined, 0, performance.now()];
      const timer = setInterval(() => {
        const now = performance.now();
        if (last) [longest, last] = [Math.max(longest, now - last), now];
      }, 1);
      const options = { journal: path('journal'), checkpoint: path('scan'), onSurface: () => undefined };
      const { error } = await run(
        { region, ...config },
        { ...options, onProgress: () => (last ??= performance.now()) },
      );
      clearInterval(timer);
      if (error) throw error;
      const now = performance.now();
      rows.push([name, (now - startedAt) / 1000, Math.max(longest, now - last)]);
    });
  }
  return table(['Run', 'Whole run, s', 'Longest hold, ms'], rows);
}
