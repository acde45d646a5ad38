// Examples 3 and 4 of Huang and Qian, on public scans.
import { KalmanFilter } from '../../src/filter/kalman-filter.js';
import { PARAMETERIZATIONS } from '../../src/fit/parameterize.js';
import { PatchCloud } from '../../src/fit/cloud/patch-cloud.js';
import { BasePlane } from '../../src/fit/cloud/base-plane.js';
import { chooseModel } from '../../src/fit/choose-model.js';
import { BOUNDARY_SHARE } from '../../src/fit/kalman-fit.js';
import { closestPoint, readCloud, Surface } from '../../src/index.js';
import { dataFile, hasData } from '../support/shared-data.js';
import { table } from './table.js';

const SCANS = [
  ['bun000.ply', [40, 30], 1000],
  ['rangemap_lato000.ply', [36, 28], 1],
  ['face_fran.xyz', [24, 18], 1000],
];
const METHODS = [
  'Static',
  'Iterative, 2 passes',
  'Iterative, 3 passes',
  'Iterative, 5 passes',
  'Dynamic, first quarter of the points',
  'Dynamic, one pass',
  'Dynamic, with a second pass, as `fit` does it',
  'Dynamic, in file order',
];

function surfaces(cloudOf, size) {
  const { net, prior } = chooseModel(cloudOf(), size);
  const fitting = { net, prior, boundaryShare: BOUNDARY_SHARE };
  const iterated = [1, 2, 3, 5].map((passes) => PARAMETERIZATIONS.iterative(cloudOf(), { ...fitting, passes }).surface);
  let early;
  const onStep = (surface, done, total) => void (done <= total / 4 + 1 && (early = surface));
  const dynamic = PARAMETERIZATIONS.dynamic(cloudOf(), { ...fitting, passes: 1, onStep }).surface;
  const polished = PARAMETERIZATIONS.dynamic(cloudOf(), { ...fitting, passes: 2 }).surface;

  const cloud = cloudOf();
  const swept = new KalmanFilter(Surface.plane(net.u, net.v, [0, 0, 0], cloud.width, cloud.height), fitting.prior);
  const order = Uint32Array.from({ length: cloud.count }, (_, k) => k);
  for (let done = 0, batch = Math.ceil(cloud.count / 20); done < cloud.count; done += batch) {
    if (done > 0) cloud.project(swept.surface, { chosen: order.subarray(done, done + batch) });
    swept.updateBatch(cloud.normalEquations(net, order.subarray(done, done + batch)), 1);
  }
  return [...iterated, early, dynamic, polished, swept.surface];
}

export default async function benchmark() {
  if (!hasData) return undefined;
  const columns = [];
  for (const [file, size, toMm] of SCANS) {
    const { points } = await readCloud(dataFile(`surfaces/${file}`));
    const plane = BasePlane.under(points);
    const local = plane.toLocal(points);
    const rms = (surface) => {
      let squares = 0;
      for (let at = 0; at < local.length; at += 3)
        squares += closestPoint(surface, local.subarray(at, at + 3)).distance ** 2;
      return toMm * Math.sqrt((3 * squares) / local.length);
    };
    columns.push(surfaces(() => new PatchCloud(local, plane.width, plane.height), size).map(rms));
  }
  return table(
    ['Method', ...SCANS.map(([file, size]) => `${file}, ${size.join(' x ')}`)],
    METHODS.map((name, row) => [name, ...columns.map((column) => column[row])]),
  );
}
