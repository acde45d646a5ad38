import { Random } from '../../sim/random.js';
import { inspectCloud, Nominal, readNominal } from '../../src/index.js';
import { applyPose, composePoses, invertPose, poseOf } from '../../src/inspect/pose.js';
import { along, dot, pointAt, subtract } from '../../src/linalg/vector.js';
import { dent, randomPose, scanOf } from '../support/scanned-part.js';
import { dataFile, hasData } from '../support/shared-data.js';
import { mean, percent, seeds, table } from './table.js';

/** The models' sizes differ ten thousand times, so each has a tolerance to suit. The rod is scanned from all sides. */
const MODELS = [
  ['nist_mtc_plate.step', 0.2, [0, 0, 1]],
  ['linkrods.step', 0.01, undefined],
  ['hammer.iges', 60, [0, 1, 0]],
];

function trial(nominal, tolerance, from, seed) {
  const [random, isGood, { size }] = [new Random(1000 + seed), seed % 2 === 1, nominal];
  const [phase, centre] = [random.uniform(0, 7), [...scanOf(nominal, random, 1, { from })]];
  const hollow = dent(centre, isGood ? 0 : 2 * tolerance, size / 15);
  const form = (point) =>
    0.2 * tolerance * Math.sin(phase + (9 * (point[0] + point[1] + point[2])) / size) + hollow(point);
  const pose = seed % 4 < 2 ? randomPose(random, nominal, size / 70, 2) : randomPose(random, nominal, 3 * size, 180);
  const points = scanOf(nominal, random, 60_000, {
    form,
    pose,
    from,
    noise: tolerance / 10,
    table: 0.25,
    strays: 0.01,
  });
  const { result, map } = inspectCloud(nominal, points, { profile: tolerance });
  const left = composePoses(invertPose(poseOf((result.leastSquares ?? result).pose)), pose);
  const errors = Array.from(map.deviations, (deviation, k) => {
    const [point, normal] = [pointAt(map.points, k), pointAt(map.normals, k)];
    return deviation - dot(subtract(applyPose(left, along(point, normal, form(point))), point), normal);
  });
  return {
    isGood,
    verdict: result.verdict,
    covered: mean(errors.map((error, k) => Number(Math.abs(error) <= 1.96 * map.sigmas[k]))),
    rms: Math.sqrt(mean(errors.map((error) => error ** 2))) / tolerance,
  };
}

export default async function () {
  if (!hasData) return undefined;
  const rows = [];
  for (const [name, tolerance, from] of MODELS) {
    const nominal = new Nominal(await readNominal(dataFile(`cad/${name}`), { chord: tolerance / 100 }));
    const trials = seeds().map((seed) => trial(nominal, tolerance, from, seed));
    const verdicts = (isGood) =>
      ['pass', 'undecided', 'fail']
        .map((verdict) => trials.filter((one) => one.isGood === isGood && one.verdict === verdict).length)
        .join(' / ');
    const [covered, rms] = ['covered', 'rms'].map((key) => mean(trials.map((one) => one[key])));
    rows.push([name, tolerance, verdicts(true), verdicts(false), percent(covered), 100 * rms]);
  }
  const header = ['Model', 'Tolerance, mm', 'Good: pass / undecided / fail', 'Dented: the same'];
  return table([...header, 'Within 1.96 sigma', 'RMS error, % of the tolerance'], rows);
}
