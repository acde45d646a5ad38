// Real CAD models, moved and given a known form error, under a simulated probe.
import { meshPart } from '../../sim/mesh-part.js';
import { Random } from '../../sim/random.js';
import { readNominal } from '../../src/formats/cad/read-nominal.js';
import { Nominal } from '../../src/inspect/nominal.js';
import { applyPose, invertPose, poseOf } from '../../src/inspect/pose.js';
import { along, cross, dot, norm, pointAt, subtract } from '../../src/linalg/vector.js';
import { askew, probeConfig, probeInspection, scaled, waves } from '../support/probed-parts.js';
import { dataFile, hasData } from '../support/shared-data.js';
import { table } from './table.js';

const MODELS = ['nist_mtc_plate.step', 'linkrods.step', 'hammer.iges'];
const [SEEDS, LENGTH] = [20, 200];

/** The model, lying on its flattest side, centred, and scaled to one length, since the files' sizes are far apart. */
async function shapeOf(name) {
  const read = await readNominal(dataFile(`cad/${name}`));
  const { min, max } = new Nominal(read).box;
  const sides = max.map((high, axis) => high - min[axis]);
  const [factor, up] = [LENGTH / Math.max(...sides), sides.indexOf(Math.min(...sides))];
  const points = read.points.map((_, at) => {
    const axis = (at + up + 1) % 3;
    return factor * (read.points[at - (at % 3) + axis] - (min[axis] + max[axis]) / 2);
  });
  // The simulated part is this very mesh, so it has no chord error.
  return { part: meshPart(points, read.triangles), nominal: new Nominal({ ...read, points, chord: 0 }) };
}

export default async function benchmark() {
  if (!hasData) return undefined;
  const config = { ...probeConfig(), region: { x: [-110, 110], y: [-110, 110], z: [-50, 50] } };
  const rows = [];
  for (const name of MODELS) {
    const shape = await shapeOf(name);
    const runs = Array.from({ length: SEEDS }, (_, k) => {
      const random = new Random(k + 1, 8);
      const [placing, formError] = [askew(random, [0, 0, 0]), scaled(waves(random, LENGTH), 0.02)];
      const { touches, result, map } = probeInspection(shape, { ...placing, formError }, k + 1, { config });
      const [found, back] = [poseOf((result.leastSquares ?? result).pose), invertPose(poseOf(placing))];
      const places = Array.from(map.deviations, (deviation, at) => {
        const [own, normal] = [pointAt(map.points, at), pointAt(map.normals, at)];
        const built = applyPose(back, applyPose(found, along(own, normal, deviation)));
        const { point, offset, face } = shape.nominal.nearest(built);
        // Where a motion is held, a place on a rim can lie past the true edge. It is then held against its face's plane.
        const isPast = face !== map.faces[at] || norm(cross(subtract(built, point), normal)) > map.sigmas[at];
        const error = (isPast ? dot(subtract(built, own), normal) : offset) - formError(built[0], built[1]);
        return { isPast, isWithin: Math.abs(error) <= 1.96 * map.sigmas[at] };
      });
      const share = (key) => places.filter((place) => place[key]).length / places.length;
      return { touches, within: share('isWithin'), past: share('isPast'), ...result };
    });
    const median = (of) => runs.map(of).sort((a, b) => a - b)[SEEDS >> 1];
    const percent = (share) => `${Math.round(100 * share)}%`;
    rows.push([
      `\`${name}\``,
      ...['pass', 'undecided', 'fail'].map((wanted) => `${runs.filter(({ verdict }) => verdict === wanted).length}`),
      `${median(({ touches }) => touches)}`,
      percent(median(({ coverage }) => coverage.ofRequired)),
      ...['within', 'past'].map((key) => percent(runs.reduce((sum, run) => sum + run[key], 0) / SEEDS)),
    ]);
  }
  return table(
    ['Model', 'Pass', 'Undecided', 'Fail', 'Median touches', 'Of what looks up', 'Within 1.96 sigma', 'Past an edge'],
    rows,
  );
}
