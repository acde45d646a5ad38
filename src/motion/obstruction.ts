import { DeviceError } from '../../drivers/device.js';
import { placeText, rounded } from '../formats/message-numbers.js';
import type { Vec3 } from '../linalg/vector.js';
import { aboveRegion, OFF_PATH, overRegion, type MotionLimits } from './motion-limits.js';

/** A contact where the config says that there is nothing. */
export interface Obstacle {
  /** Of the ball. */
  readonly centre: Vec3;
  readonly tipRadius: number;
}

/** The probe met an obstacle under guard, and has backed off. */
export class Obstructed extends DeviceError {
  constructor(
    readonly obstacle: Obstacle,
    limits: MotionLimits,
  ) {
    const remedy = remedyFor(obstacle, limits) ?? 'Jog the probe over the region before you start.';
    super(`the probe met something at ${placeText(obstacle.centre)}, where all should be clear. ${remedy}`);
  }
}

/** What has to change in the config before the probe can work around an obstacle. Undefined if nothing has to. */
export function remedyFor({ centre, tipRadius }: Obstacle, limits: MotionLimits): string | undefined {
  const { safeZ, toCentre, obstacles, region, mm } = limits;
  if (!overRegion(limits, centre, OFF_PATH)) return undefined;
  const elsewise = 'Check the work zero too.';
  if (centre[2] - toCentre >= safeZ - 0.01 * mm) {
    return (
      `Raise probe.safeZ from ${rounded(safeZ)} until it clears everything. If that is the part, raise the top of region.z too, ` +
      `and if it is a clamp, list it in probe.keepOut. ${elsewise}`
    );
  }
  if (obstacles.blocks(centre) || !aboveRegion(limits, centre[2], tipRadius)) return undefined;
  return (
    `If that is the part, raise the top of region.z from ${rounded(region.z[1])}, and probe.safeZ with it. ` +
    `If it is a clamp, list it in probe.keepOut. ${elsewise}`
  );
}
