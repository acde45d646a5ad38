import type { MachineState } from '../../drivers/device.js';
import { extent, within, type Region } from '../filter/region.js';
import { MILLIMETRES } from '../formats/units.js';
import { InputError } from '../input-error.js';
import type { Vec3 } from '../linalg/vector.js';
import type { Config, ProbeConfig } from '../config/config.js';
import { KeepOut } from './keep-out.js';

/** Where and how fast the probe may go, from the config and from what the machine says. Heights are the machine's Z. */
export interface MotionLimits {
  readonly region: Region;
  readonly keepOut: KeepOut;
  readonly safeZ: number;
  /** With the machine here, the ball's underside is at the bottom of the region. */
  readonly floor: number;
  readonly tipRadius: number;
  /** From the machine's Z up to the centre of the ball. */
  readonly toCentre: number;
  readonly approach: 'vertical' | 'normal';
  readonly fastFeed: number;
  readonly touchFeed: number;
  readonly shortestProbe: number;
  /** Of one touch. */
  readonly sigma: number;
  /** One millimetre, in the run's units. */
  readonly mm: number;
}

/** In millimetres, seconds and millimetres a minute. The acceleration is that of a stock GRBL, the weakest known. */
const DEFAULTS = { overtravel: 1, acceleration: 10, fastFeed: 600, touchFeed: 60 };
/** A machine runs on for this many seconds before it starts to brake, as measured on GRBL. */
const REACTION = 0.05;
/** The share of the probe's overtravel that a stop may use. */
const OVERTRAVEL_USED = 0.8;

/** The feed at which v² / 2a + v · REACTION equals the distance. */
export function feedThatStopsWithin(distance: number, acceleration: number): number {
  return 60 * acceleration * (Math.sqrt(REACTION ** 2 + (2 * distance) / acceleration) - REACTION);
}

export const safeHeight = ({ region }: Config, { safeZ, tipRadius }: ProbeConfig): number =>
  safeZ ?? region.z[1] + tipRadius + 0.1 * extent(region.z);

export function motionLimits(config: Config, probe: ProbeConfig, machine: MachineState): MotionLimits {
  const { region } = config;
  const mm = 1 / MILLIMETRES[config.units];
  const tipRadius = machine.tipRadius ?? probe.tipRadius;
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
  const stopping = feedThatStopsWithin(
    OVERTRAVEL_USED * (probe.overtravel ?? DEFAULTS.overtravel * mm),
    stated < Infinity ? stated : DEFAULTS.acceleration * mm,
  );
  const limit = Math.min(stopping, machine.maxFeed ?? Infinity);
  const touchFeed = Math.min(limit, probe.touchFeed ?? machine.touchFeed ?? DEFAULTS.touchFeed * mm);
  return {
    region,
    keepOut: new KeepOut(config, tipRadius),
    safeZ,
    floor: region.z[0] + tipRadius - toCentre,
    tipRadius,
    toCentre,
    approach: probe.approach ?? (probe.driver === 'ipp' ? 'normal' : 'vertical'),
    fastFeed: Math.max(touchFeed, Math.min(limit, probe.fastFeed ?? DEFAULTS.fastFeed * mm)),
    touchFeed,
    shortestProbe: Math.max(machine.shortestProbe ?? 0, 0.1 * mm),
    sigma: Math.hypot(probe.sigma, (machine.resolution ?? 0) / Math.sqrt(12)),
    mm,
  };
}

export function overRegion({ region, mm }: MotionLimits, [x, y]: Vec3): boolean {
  return within(region.x, x, 1e-6 * mm) && within(region.y, y, 1e-6 * mm);
}

/** Whether the probe may go down this straight path. */
export function mayProbe(limits: MotionLimits, from: Vec3, to: Vec3): boolean {
  const inside = (point: Vec3): boolean => overRegion(limits, point) && point[2] >= limits.floor - 1e-6 * limits.mm;
  return inside(from) && inside(to) && !limits.keepOut.blocks(from, to);
}
