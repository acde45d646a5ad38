import { judge } from '../../sim/parts/judge.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import { parseConfig } from '../../src/config/config.js';
import { Digitization } from '../../src/loop/estimator/digitization.js';
import { ScanIntake } from '../../src/loop/scan-intake.js';
import { handOver } from '../../src/model/hand-over.js';
import { alongOutline, insideTest, loopsOf, wholePatch } from '../../src/spline/trim/outline.js';

/** A run that has taken in a virtual scan of a part, and has yet to decide anything. */
export function scanned(part, { outline, config: more, keep = (batch) => batch, ...scan } = {}) {
  const settings = { seed: 1, sigma: 0.03, points: 40_000, order: 'sweep', shadows: [], ...scan };
  const config = parseConfig({
    region: { ...part.bounds, z: [part.bounds.z[0] - 3, part.bounds.z[1] + 3] },
    scanner: { driver: 'custom', sigma: settings.sigma },
    stop: { tolerance: 0.1 },
    ...more,
  });
  const intake = new ScanIntake(config);
  for (const batch of virtualScan(part, settings)) intake.add(keep(batch), 0);
  const run = new Digitization(config, { outline });
  run.useScans(intake.state());
  return run;
}

/** x, y, z all over a face and along its outline. */
export function pointsOn({ estimate: { surface }, outline = wholePatch(surface) }, steps = 120) {
  const inside = insideTest(loopsOf(outline));
  const lattice = Array.from({ length: steps ** 2 }, (_, k) => [Math.floor(k / steps), k % steps])
    .map((node) => node.map((at) => (at + 0.5) / steps))
    .filter(([u, v]) => inside(u, v));
  return Float64Array.from([...lattice, ...alongOutline(outline, 1 / steps)].flatMap(([u, v]) => surface.point(u, v)));
}

/** What a scan alone makes of a part, held against its true faces. */
export function scanTrial(part, settings) {
  const run = scanned(part, settings);
  const { reason, bound95 } = run.decide();
  const { faces, leftOut } = handOver(run.model, Infinity);
  const ofPart = faces.filter(({ role }) => role === 'part');
  const judged = judge(
    part,
    ofPart.map((face) => pointsOn(face)),
    'scan',
  );
  return { run, claimed: reason === 'tolerance', bound95, faces, ofPart, leftOut, ...judged };
}
