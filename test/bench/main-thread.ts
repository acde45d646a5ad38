// The longest that the main thread is held, as a timer that should fire every millisecond sees it.
import { existsSync, readFileSync } from 'node:fs';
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

const SCHEDULER = '/proc/thread-self/schedstat';

/** Milliseconds: by the clock, by the clock without the waits for a free core, and on a core. Only Linux tells the last two. */
function clocks() {
  const [running, queued] = existsSync(SCHEDULER) ? readFileSync(SCHEDULER, 'utf8').split(' ') : [];
  const now = performance.now();
  return [now, now - queued / 1e6, running / 1e6];
}

export default async function benchmark() {
  const rows = [];
  for (const [name, config] of Object.entries(RUNS)) {
    await inFolder(async (path) => {
      let [last, longest] = [undefined, [0, 0, 0]];
      const tick = () => {
        const now = clocks();
        if (last) [longest, last] = [longest.map((most, k) => Math.max(most, now[k] - last[k])), now];
      };
      const timer = setInterval(tick, 1);
      const options = { journal: path('journal'), checkpoint: path('scan'), onSurface: () => undefined };
      const { error } = await run({ region, ...config }, { ...options, onProgress: () => (last ??= clocks()) });
      clearInterval(timer);
      tick();
      if (error) throw error;
      rows.push([name, ...longest]);
    });
  }
  return table(['Run', 'Longest gap, ms', 'Without waits for a core, ms', 'Processor time alone, ms'], rows);
}
