import { USUAL_OVERTRAVEL, type MachineState } from '../../drivers/device.js';
import { scannersOf, type Config, type ProbeConfig } from '../config/config.js';
import { extent, within, type Region } from '../filter/region.js';
import { MILLIMETRES } from '../formats/units.js';
import { InputError } from '../input-error.js';
import type { Vec3 } from '../linalg/vector.js';
import { feedThatStops, SHORTEST_REACTION, type Brakes } from './braking.js';
import { Obstacles } from './obstacles.js';
import type { Terrain } from './terrain.js';

/** Where and how fast the probe may go, from the config and from what the machine says. Heights are the machine's Z. */
export interface MotionLimits extends Brakes {
  readonly region: Region;
  readonly obstacles: Obstacles;
  /** The width of the narrowest thing that may stand above safeZ without being listed. */
  readonly obstacleWidth: number;
  readonly safeZ: number;
  /** With the machine here, the ball's underside is at the bottom of the region. */
  readonly floor: number;
  readonly tipRadius: number;
  /** From the machine's Z up to the centre of the ball. */
  readonly toCentre: number;
  readonly approach: 'vertical' | 'normal';
  /** The feeds on a machine that reacts as quickly as any. One that proves slower gets lower ones. */
  readonly fastFeed: number;
  readonly touchFeed: number;
  readonly shortestProbe: number;
  /** Of one touch. */
  readonly sigma: number;
  /** One millimetre, in the run's units. */
  readonly mm: number;
}

/** In millimetres, seconds and millimetres a minute. The acceleration is that of a stock GRBL, the weakest known. */
const DEFAULTS = { overtravel: USUAL_OVERTRAVEL, acceleration: 10, fastFeed: 600, touchFeed: 60 };
/**
 * The default `obstacleWidth`, as a share of the side of a square with the region's area: without a scan, and with one.
 * The first is just wider than the rows of the opening grid are apart. At 0.3, guarded crossings take twice as long.
 */
const [OBSTACLE_SHARE, SCANNED_OBSTACLE_SHARE] = [0.38, 0.15];
/** In millimetres. Clamps do not grow with the part, so a larger region counts as one of this side. */
const LARGEST_SIDE = 125;
/** A contact may lie this many millimetres, and this many sigmas, above the region. */
const [ABOVE_REGION, ABOVE_SIGMAS] = [0.5, 5];
/** In millimetres: how far from its move a contact may be reported. A ball slips a little, and positions come rounded. */
export const OFF_PATH = 0.3;

export const safeHeight = ({ region }: Config, { safeZ, tipRadius = 0 }: ProbeConfig): number =>
  safeZ ?? region.z[1] + tipRadius + 0.1 * extent(region.z);

export function motionLimits(config: Config, probe: ProbeConfig, machine: MachineState): MotionLimits {
  const { region } = config;
  const mm = 1 / MILLIMETRES[config.units];
  const tipRadius = machine.tipRadius ?? probe.tipRadius ?? 0;
  const toCentre = probe.reports === 'tip' ? tipRadius : 0;
  const safeZ = safeHeight(config, probe);
  const highest = Math.max(region.z[1], ...probe.keepOut.map(({ z }) => z?.[1] ?? -Infinity));
  if (safeZ + toCentre - tipRadius < highest - 1e-9) {
    const least = highest + tipRadius - toCentre;
    throw new InputError(
      `probe.safeZ must be at least ${least}, so that a ball of radius ${tipRadius} clears all below it.`,
    );
  }

  const stated = Math.min(probe.acceleration ?? Infinity, machine.acceleration ?? Infinity);
  const brakes = {
    overtravel: probe.overtravel ?? DEFAULTS.overtravel * mm,
    acceleration: stated < Infinity ? stated : DEFAULTS.acceleration * mm,
  };
  const limit = Math.min(feedThatStops(brakes, SHORTEST_REACTION), machine.maxFeed ?? Infinity);
  const touchFeed = Math.min(limit, probe.touchFeed ?? machine.touchFeed ?? DEFAULTS.touchFeed * mm);
  const obstacleShare = scannersOf(config).length > 0 ? SCANNED_OBSTACLE_SHARE : OBSTACLE_SHARE;
  return {
    ...brakes,
    region,
    obstacles: new Obstacles(config, tipRadius),
    obstacleWidth:
      probe.obstacleWidth ??
      obstacleShare * Math.min(LARGEST_SIDE * mm, Math.sqrt(extent(region.x) * extent(region.y))),
    safeZ,
    floor: region.z[0] + tipRadius - toCentre,
    tipRadius,
    toCentre,
    approach: probe.approach ?? 'vertical',
    fastFeed: Math.max(touchFeed, Math.min(limit, probe.fastFeed ?? DEFAULTS.fastFeed * mm)),
    touchFeed,
    shortestProbe: Math.max(machine.shortestProbe ?? 0, 0.1 * mm),
    sigma: Math.hypot(probe.sigma, (machine.resolution ?? 0) / Math.sqrt(12)),
    mm,
  };
}

/** @param slack In millimetres. The default suits a place that was computed, and `OFF_PATH` one that was measured. */
export function overRegion({ region, mm }: MotionLimits, [x, y]: Vec3, slack = 1e-6): boolean {
  return within(region.x, x, slack * mm) && within(region.y, y, slack * mm);
}

/** Whether a ball that rests with its centre at this height has met something that the region does not hold. */
export function aboveRegion({ region, mm, sigma }: MotionLimits, centreZ: number, tipRadius: number): boolean {
  return centreZ - tipRadius > region.z[1] + ABOVE_REGION * mm + ABOVE_SIGMAS * sigma;
}

/** The lowest that the machine may go at a place: the region's floor, or higher where the probe's body must keep clear. */
export function floorAt({ floor, obstacles, toCentre }: MotionLimits, place: Vec3, terrain?: Terrain): number {
  return Math.max(floor, obstacles.lowestCentre(place, terrain) - toCentre);
}

/** Whether the probe may go down this straight path. */
export function mayProbe(limits: MotionLimits, from: Vec3, to: Vec3, terrain?: Terrain): boolean {
  const inside = (point: Vec3): boolean =>
    overRegion(limits, point) && point[2] >= floorAt(limits, point, terrain) - 1e-6 * limits.mm;
  return inside(from) && inside(to) && !limits.obstacles.blocks(from, to);
}
