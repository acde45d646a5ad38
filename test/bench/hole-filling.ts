// What the paper's first two examples share: a scan with a hole, and two models to fill it with.
import { firstContact } from '../../sim/contact.js';
import { distanceAbove } from '../../sim/part.js';
import { Random } from '../../sim/random.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import { Model } from '../../src/model/model.js';
import { KalmanFilter } from '../../src/filter/kalman-filter.js';
import { Net } from '../../src/filter/net.js';
import { PatchCloud } from '../../src/fit/cloud/patch-cloud.js';
import { along } from '../../src/linalg/vector.js';
import { parseConfig } from '../../src/config/config.js';
import { ScanIntake } from '../../src/loop/scan-intake.js';
import { closestPoint } from '../../src/spline/nearest/closest-point.js';
import { Surface } from '../../src/spline/surface.js';

export const SCAN_SIGMA = 0.1;
export const TOUCH_SIGMA = 0.01;

/** A part that is exactly a spline on the given net, with control heights from `formula(u, v)`. */
export function splinePart(size, width, height, formula) {
  const net = Net.uniform(size);
  const surface = Surface.plane(net.u, net.v, [0, 0, 0], width, height);
  const { controls } = surface;
  for (let at = 0; at < controls.length; at += 3)
    controls[at + 2] = formula(controls[at] / width, controls[at + 1] / height);
  return {
    size,
    width,
    depth: height,
    bounds: { x: [0, width], y: [0, height], z: [-30, 30] },
    height: (x, y) => surface.point(x / width, y / height)[2],
  };
}

export function scanAround(part, hole, points, seed) {
  const kept = [];
  for (const batch of virtualScan(part, { seed, sigma: SCAN_SIGMA, points, order: 'sweep', shadows: [] })) {
    for (let at = 0; at < batch.length; at += 3) {
      if (!hole(batch[at] / part.width, batch[at + 1] / part.depth)) kept.push(batch[at], batch[at + 1], batch[at + 2]);
    }
  }
  return Float64Array.from(kept);
}

/** The RMS error of the surface's points that lie over the hole. */
export function errorInHole(part, hole, surface) {
  let [squares, count] = [0, 0];
  for (let k = 0; k < 10_000; k++) {
    const [x, y, z] = surface.point((Math.floor(k / 100) + 0.5) / 100, ((k % 100) + 0.5) / 100);
    if (!hole(x / part.width, y / part.depth)) continue;
    squares += distanceAbove(part, x, y, z) ** 2;
    count++;
  }
  return Math.sqrt(squares / count);
}

/** The paper's setup: a plane with unit covariance as the prior, rays along the normal, closest-point parameters. */
export function paperModel(part, scan, seed, dynamic) {
  const net = Net.uniform(part.size);
  const identity = net.emptyMatrix();
  for (let k = 0; k < net.size; k++) identity.data[identity.offset(k, k)] = 1;
  const filter = new KalmanFilter(Surface.plane(net.u, net.v, [0, 0, 0], part.width, part.depth), identity);
  filter.updateBatch(new PatchCloud(scan, part.width, part.depth).normalEquations(net), SCAN_SIGMA);
  const first = filter.surface;
  const random = new Random(seed, 1);
  return {
    estimate: () => filter,
    touch({ u, v }) {
      const base = dynamic ? filter.surface : first;
      const [point, normal] = [base.point(u, v), base.normal(u, v)];
      const share = firstContact(part, along(point, normal, 15), along(point, normal, -15), 0);
      if (!share) return;
      const contact = along(point, normal, 15 - 30 * share + random.gaussian(TOUCH_SIGMA));
      const foot = closestPoint(base, contact);
      filter.update(foot.u, foot.v, contact, TOUCH_SIGMA);
    },
  };
}

/** The model of `surfloop run`, touched from straight above. */
export function runModel(part, scan, seed) {
  const model = new Model(part.bounds, { net: Net.uniform(part.size), repeats: false });
  const intake = new ScanIntake(parseConfig({ region: part.bounds, scanner: { driver: 'custom', sigma: SCAN_SIGMA } }));
  intake.add(scan, 0);
  model.useScans(intake.state());
  const random = new Random(seed, 1);
  return {
    holes: () => model.mainFace.holes(),
    estimate: () => model.estimate,
    touch({ u, v }) {
      const [x, y] = [u * part.width, v * part.depth];
      model.addTouch({
        centre: [x, y, part.height(x, y) + random.gaussian(TOUCH_SIGMA)],
        tipRadius: 0,
        sigma: TOUCH_SIGMA,
      });
    },
  };
}

/** The error in the hole after each count of touches, where `next(estimate, k)` gives the k-th target. */
export function errorsAfter(counts, part, hole, model, next) {
  let made = 0;
  return counts.map((count) => {
    for (; made < count; made++) model.touch(next(model.estimate(), made));
    return errorInHole(part, hole, model.estimate().surface);
  });
}
