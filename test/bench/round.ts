// Parts that go round an axis: a bottle on a turntable, and two real scans.
import { from } from 'rxjs';
import { mapped } from '../../drivers/affine.js';
import { pose } from '../../drivers/placement.js';
import { Random } from '../../sim/random.js';
import { parseConfig } from '../../src/config/config.js';
import { fitWrap, readCloud, run } from '../../src/index.js';
import { ScanIntake } from '../../src/loop/scan-intake.js';
import { CENTRE, errorsOn, profiles, region, scannerFor, SIGMA } from '../support/bottle.js';
import { dataFile, hasData } from '../support/shared-data.js';
import { frankeCloud } from './clouds.js';
import { mean, milliseconds, percent, seeds, table } from './table.js';

const [RUNS, POSES, TURNS] = [5, 5, 100];
const worst = (values) => Math.max(...values);

async function bottle() {
  const runs = [];
  for (const seed of seeds(RUNS)) {
    const config = { region, scanner: scannerFor(), stop: { tolerance: 0.1 } };
    const { estimate, report } = await run(config, { scanner: { points$: from(profiles({ seed })) } });
    runs.push({ ...report, ...errorsOn(estimate) });
  }
  return [
    ['The bottle: runs that claimed 0.1 mm', `${runs.filter(({ toleranceMet }) => toleranceMet).length} of ${RUNS}`],
    ['Its RMS error at worst, mm', worst(runs.map(({ rms }) => rms))],
    ['Its largest error, mm', worst(runs.map(({ max }) => max))],
    ['Its least bound, mm', Math.min(...runs.map(({ bound95 }) => bound95))],
    ['Its share within 1.96 sigma', percent(mean(runs.map(({ covered }) => covered)))],
  ];
}

/** The same number of points a turn, in batches of a profile, summed round the axis and from above. */
function intake() {
  const turn = [...profiles()].map((profile, k) =>
    mapped(mapped(profile, pose([0, 0, 0], [-CENTRE[0], -CENTRE[1], 0])), pose([0, 0, -0.5 * k], [...CENTRE, 0])),
  );
  const sheet = frankeCloud(720 * 400, 720);
  const round = new ScanIntake(parseConfig({ region, scanner: scannerFor() }));
  const flat = new ScanIntake(
    parseConfig({ region: { x: [0, 100], y: [0, 100], z: [-5, 30] }, scanner: { driver: 'custom', sigma: SIGMA } }),
  );
  const bytes = [];
  const times = seeds(TURNS).map(() => {
    const both = [
      milliseconds(() => turn.forEach((profile) => round.add(profile, 0))),
      milliseconds(() => turn.forEach((_, k) => flat.add(sheet.subarray(1200 * k, 1200 * (k + 1)), 0))),
    ];
    bytes.push(process.memoryUsage().arrayBuffers);
    return both;
  });
  const [ofRound, ofFlat] = [0, 1].map((k) => Math.min(...times.map((both) => both[k])));
  return [
    ['The rate of summing round the axis, as a share of that from above', ofFlat / ofRound],
    [`The memory of buffers after ${TURNS} turns, as a multiple of that after 10`, bytes.at(-1) / bytes[9]],
  ];
}

async function real(name, length) {
  const [{ points }, random] = [await readCloud(dataFile(`round/${name}`)), new Random(1)];
  const any = () => [0, 1, 2].map(() => random.uniform(-180, 180));
  const distances = seeds(POSES).map(() => fitWrap(mapped(points, pose(any(), any()))).report.rms);
  return [`\`${name}\`: RMS distance at worst, % of its length`, (100 * worst(distances)) / length];
}

export default async function benchmark() {
  const scans = hasData ? [await real('limb_1.stl', 260), await real('ycb_mustard_bottle.obj', 0.191)] : [];
  return table(['Figure', 'Value'], [...(await bottle()), ...intake(), ...scans]);
}
