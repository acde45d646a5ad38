import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const beside = (name) => fileURLToPath(new URL(name, import.meta.url));
export const MAIN = beside('../../dist/src/cli/main.js');

const REPORT_PEAK = new URL('report-peak.js', import.meta.url).href;

/** Runs a script in a fresh process. Its peak memory is in MB. */
export function timed(...args) {
  const startedAt = performance.now();
  const lines = execFileSync(process.execPath, ['--import', REPORT_PEAK, ...args.map(String)], {
    stdio: ['ignore', 'pipe', 'ignore'],
  })
    .toString()
    .trim()
    .split('\n');
  return { seconds: (performance.now() - startedAt) / 1000, peak: Math.round(lines.pop() / 1024), lines };
}

export async function inFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), 'surfloop-bench-'));
  try {
    return await work((name) => join(folder, name));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
