import { Footprint } from '../../evidence/footprint.js';
import { KEPT_SHOWN, REJECTED_SHOWN, thinned } from '../../evidence/trace.js';
import { Trim } from '../../evidence/trim.js';
import type { NetSize } from '../../filter/net.js';
import { InputError } from '../../input-error.js';
import { norm, type Vec3 } from '../../linalg/vector.js';
import { OVERLAP } from '../../model/round/unrolling.js';
import { findFeet } from '../../spline/nearest/find-feet.js';
import type { Outline } from '../../spline/trim/outline.js';
import type { Patch } from '../../spline/patch.js';
import type { Axis } from '../cloud/base-plane.js';
import { fitErrors } from '../fit-errors.js';
import { checkFit, type Fit, type FitOptions } from '../fit-surface.js';
import { gatedFit } from '../gated-fit.js';
import type { PatchCloud } from '../cloud/patch-cloud.js';
import { bridgedBy } from '../cloud/residuals.js';
import { layeredShare } from '../cloud/layers.js';
import { findTube } from './find-tube.js';
import { flatCloud, rolledPoints } from './flat-cloud.js';
import type { SpineTube } from './spine-tube.js';

export interface WrapOptions extends Pick<FitOptions, 'sigma' | 'systematic' | 'keepOutliers' | 'onProgress'> {
  /** The direction of a straight axis. By default it is found from the points, and may bend. */
  readonly axis?: Axis | Vec3;
  /** The control points round the axis and along it that the points are fitted with. The default is chosen from the data. */
  readonly net?: NetSize;
}

const DIRECTIONS: Record<Axis, Vec3> = { x: [1, 0, 0], y: [0, 1, 0], z: [0, 0, 1] };

/** Fits one surface round an axis to x, y, z triples. It is closed along u if the points go all the way round. */
export function fitWrap(points: Float64Array, options: WrapOptions = {}): Fit {
  const { axis, sigma, systematic, net: asked } = options;
  checkFit(points, 'static', options);
  const direction = typeof axis === 'string' ? DIRECTIONS[axis] : axis;
  if (axis !== undefined && !(direction?.length === 3 && norm(direction) > 0 && norm(direction) < Infinity))
    throw new InputError(`An axis is x, y, z or a direction of three numbers, not ${String(axis)}.`);
  const tube = findTube(points, direction);
  const { cloud: whole, unrolling, parameters, beyond } = flatCloud(points, tube);
  const layered = layeredShare(whole);
  const size = asked && unrolling.netFor(asked);
  const fitted = gatedFit(whole, 'static', { ...options, net: size });
  const { estimate: flat, cloud, rejected } = fitted;

  const onSheet = outlineOf(cloud, flat.surface, tube);
  const trim = onSheet && new Trim(onSheet);
  const margin = unrolling.isClosed ? OVERLAP / (1 + 2 * OVERLAP) : 0;
  const isOwn = (u: number): boolean => u >= margin && u <= 1 - margin;
  const { bars, scatter, misfit } = fitErrors(fitted, flat, {
    sigma,
    systematic,
    scope: (u, v) => isOwn(u) && (trim?.holds(u, v) ?? true),
    edge: trim?.edge.filter(({ u }) => isOwn(u)),
  });

  const estimate = unrolling.rolled(bars.estimate);
  const { surface } = estimate;
  const distances = new Float32Array(points.length / 3);
  const rms = findFeet(surface, points, parameters, { distances, far: tube.radius / 8 });
  const strays = rejected.flatMap((some) => rolledPoints(some, unrolling));
  const shown = [...thinned(distances.length, KEPT_SHOWN)].flatMap((k) => [
    ...points.subarray(3 * k, 3 * k + 3),
    distances[k],
  ]);
  return {
    estimate,
    outline: unrolling.outline(onSheet),
    report: {
      ...{ stopReason: 'fitted', method: 'static', touches: 0, points: distances.length, dropped: 0 },
      rejected: strays.length + beyond,
      net: [surface.u.count, surface.v.count],
      rms,
      maxDistance: distances.reduce((most, distance) => Math.max(most, Math.abs(distance)), 0),
      ...{ ...bars.bound, sigma: scatter, misfit },
      warnings: layered > 0 ? [layeredWarning(layered)] : [],
    },
    trace: {
      settings: { wrap: axis ?? true, net: asked?.join('x'), sigma },
      specks: { kept: shown, rejected: [...thinned(strays.length, REJECTED_SHOWN)].flatMap((k) => [...strays[k], 0]) },
      marks: [],
      history: [],
    },
  };
}

const layeredWarning = (share: number): string =>
  `About ${Math.round(100 * share)}% of the cloud has more than one sheet round the axis, such as an inner wall or a ` +
  'handle, and one surface cannot follow that. Crop it to one sheet.';

/** Towards a pole the sheet is stretched round the axis, and so each point speaks for a longer piece of it. */
function outlineOf(cloud: PatchCloud, surface: Patch, tube: SpineTube): Outline | undefined {
  const { points, width, height } = cloud;
  const footprint = new Footprint(width, height);
  const bridged = bridgedBy(surface, cloud);
  for (let at = 0; at < points.length; at += 3) {
    const [x, y, z] = [points[at], points[at + 1], points[at + 2]];
    const more = Math.floor(Math.min(width / bridged, 2 / tube.stretchAt(y, z) - 2));
    for (let k = -Math.max(0, more); k <= Math.max(0, more); k++) footprint.add((x + k * bridged) / width, y / height);
  }
  return footprint.outline(bridged);
}
