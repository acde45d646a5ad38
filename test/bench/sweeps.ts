import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

/** Runs the test files that have sweeps, with all of their cases. It passes or fails, and has no table. */
export default function benchmark() {
  const files = readdirSync('test', { recursive: true })
    .map((name) => `test/${name}`)
    .filter((path) => path.endsWith('.test.ts') && readFileSync(path, 'utf8').includes('support/sweep.js'));
  const { status } = spawnSync(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', ...files], {
    stdio: 'inherit',
    env: { ...process.env, SURFLOOP_SWEEP: '1' },
  });
  if (status !== 0) process.exitCode = 1;
  return '';
}
