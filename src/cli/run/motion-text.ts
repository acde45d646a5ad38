import type { MachineState } from '../../../drivers/device.js';
import type { Interval } from '../../filter/region.js';
import type { MotionLimits } from '../../motion/motion-limits.js';
import { figure } from '../../view/figures.js';

export const coordinate = (value: number): string => String(Number(value.toFixed(4)));

export const range = ([low, high]: Interval): string => `${coordinate(low)} to ${coordinate(high)}`;

export function machineRows({ facts, position }: MachineState, units: string): Record<string, string> {
  return {
    ...facts,
    position: `${position.map((value, axis) => `${'xyz'[axis]} ${coordinate(value)}`).join(', ')} ${units}`,
  };
}

export function limitRows(limits: MotionLimits, units: string): Record<string, string> {
  const { region, safeZ, floor, fastFeed, touchFeed, tipRadius, approach, obstacleWidth, obstacles } = limits;
  const { stylusLength, bodyRadius } = obstacles.stylus;
  return {
    area: `x ${range(region.x)}, y ${range(region.y)} ${units}`,
    rapids: `at z ${coordinate(safeZ)} ${units}, on ways that are known to be clear, and back up from each touch`,
    'known clear':
      obstacleWidth > 0
        ? `where guarded moves leave no room for anything ${figure(obstacleWidth)} ${units} wide`
        : 'only where the ball has been',
    probing: `${approach === 'normal' ? 'along the normal' : 'straight down'}, as low as z ${coordinate(floor)} ${units}`,
    feeds: `up to ${figure(fastFeed)} ${units}/min to approach, ${figure(touchFeed)} to touch`,
    'tip radius': `${coordinate(tipRadius)} ${units}`,
    body: `${coordinate(stylusLength)} ${units} above the ball, with a radius of ${coordinate(bodyRadius)}`,
  };
}

export const warningRows = (warnings: readonly string[] = []): Record<string, string> =>
  Object.fromEntries(warnings.map((warning, k) => [warnings.length > 1 ? `warning ${k + 1}` : 'warning', warning]));
