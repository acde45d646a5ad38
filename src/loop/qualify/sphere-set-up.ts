import type { ProbeRun } from '../../config/probe-run.js';
import { stylusOf } from '../../config/stylus.js';
import type { Interval } from '../../filter/region.js';
import { rounded } from '../../formats/message-numbers.js';
import { MILLIMETRES } from '../../formats/units.js';
import { InputError } from '../../input-error.js';
import type { Vec3 } from '../../linalg/vector.js';
import { safeHeight } from '../../motion/motion-limits.js';

/** A reference sphere, in work coordinates. Its centre need be right only to a millimetre or two. */
export interface Sphere {
  readonly centre: Vec3;
  readonly diameter: number;
}

/** In millimetres: how far the sphere may be from its stated place, and the least diameter that is found from there. */
export const MISPLACED = 3;
const SMALLEST = 8;
/** In degrees from the top: the steepest ring of touches, and the least that still fixes the radius. */
const [STEEPEST, GENTLEST] = [70, 40];
/** In millimetres: what the shaft and the body keep clear of the sphere. */
const [SHAFT_CLEARANCE, BODY_CLEARANCE] = [0.1, 1];

/** The config with a box around the sphere as its region. Throws if the probe could not safely work there. */
export function aroundSphere(config: ProbeRun, { centre, diameter }: Sphere): ProbeRun {
  const { probe, units } = config;
  const mm = 1 / MILLIMETRES[units];
  if (![0, 1, 2].every((axis) => Math.abs(centre[axis]) < 1e9))
    throw new InputError("The sphere's centre must be three numbers, X,Y,Z.");
  if (!(diameter >= SMALLEST * mm && diameter < 1e9))
    throw new InputError(`The sphere's diameter must be at least ${rounded(SMALLEST * mm)} ${units}, not ${diameter}.`);
  const { tipRadius = 0 } = probe;
  const [top, slack] = [centre[2] + diameter / 2, MISPLACED * mm];
  const toUnderside = probe.reports === 'centre' ? tipRadius : 0;
  const safeZ = probe.safeZ ?? Math.max(safeHeight(config, probe), top + 2 * slack + toUnderside);
  if (safeZ - toUnderside <= top) {
    throw new InputError(
      `probe.safeZ is ${safeZ}, and the ball would not clear the sphere. Raise it to ${rounded(top + slack + toUnderside)}.`,
    );
  }
  const half = diameter / 2 + tipRadius + slack;
  const [x, y] = centre.map((at): [number, number] => [at - half, at + half]);
  const overlap = (a: Interval, b: Interval): boolean => a[0] < b[1] && b[0] < a[1];
  if (probe.keepOut.some((box) => overlap(box.x, x) && overlap(box.y, y)))
    throw new InputError('A box of probe.keepOut lies over or beside the sphere, so the probe may not go there.');
  steepestRing(config, diameter / 2, tipRadius);
  const z: [number, number] = [centre[2] - slack, Math.min(top + slack, safeZ - toUnderside)];
  // The sphere may stand higher than it was said to, so every new way is guarded.
  return { ...config, region: { x, y, z }, probe: { ...probe, safeZ, obstacleWidth: 0 } };
}

/** In radians from the top: how far down the sphere the ball can go before the shaft, the body or its stand is in the way. */
export function steepestRing(config: ProbeRun, radius: number, tipRadius: number): number {
  const mm = 1 / MILLIMETRES[config.units];
  const { stylusLength } = stylusOf(config);
  // A shaft is thinner than its ball, unless the config says that it is not.
  const { shaftRadius = 0 } = config.probe;
  for (let degrees = STEEPEST; degrees >= GENTLEST; degrees -= 2) {
    const angle = (degrees * Math.PI) / 180;
    const [aside, above] = [(radius + tipRadius) * Math.sin(angle), (radius + tipRadius) * Math.cos(angle)];
    const toSphere = above < radius ? aside - Math.sqrt(radius ** 2 - above ** 2) : Infinity;
    const isShaftClear = shaftRadius <= tipRadius || toSphere >= shaftRadius + SHAFT_CLEARANCE * mm;
    if (isShaftClear && above >= tipRadius && above + stylusLength >= radius + BODY_CLEARANCE * mm) return angle;
  }
  throw new InputError(
    `The ball cannot reach ${GENTLEST} degrees down this sphere before the shaft or the body meets it. ` +
      'Check probe.shaftRadius and probe.stylusLength, or use another sphere.',
  );
}
