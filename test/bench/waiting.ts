// The time that the machine stands while the next target is worked out, journal included.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from '../../src/index.js';
import { machineFor, partNamed, regionOf, SIGMA } from '../support/trial.js';
import { table } from './table.js';

export default async function benchmark() {
  const folder = mkdtempSync(join(tmpdir(), 'surfloop-bench-'));
  const rows = [];
  for (const [name, maxTouches] of [
    ['franke', 200],
    ['dent', 200],
    ['franke', 1000],
  ]) {
    const part = await partNamed(name);
    const [region, probe] = [regionOf(part), machineFor(part, 1)];
    const config = { region, probe: { driver: 'custom', sigma: SIGMA, safeZ: region.z[1] + 2 }, stop: { maxTouches } };
    const startedAt = performance.now();
    await run(config, { probe, journal: join(folder, 'journal.jsonl') });
    const waited = (performance.now() - startedAt) / 1000;
    rows.push([name, maxTouches, probe.seconds, waited, `${((100 * waited) / probe.seconds).toFixed(2)}%`]);
  }
  rmSync(folder, { recursive: true });
  return table(['Part', 'Touches', 'Machine time, s', 'Our time, s', 'Share'], rows);
}
