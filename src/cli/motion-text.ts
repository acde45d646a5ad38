import type { MachineState } from '../../drivers/device.js';
import type { Interval } from '../filter/region.js';
import type { MotionLimits } from '../motion/motion-limits.js';
import { figure } from '../view/figures.js';

export const coordinate = (value: number): string => String(Number(value.toFixed(4)));

export const range = ([low, high]: Interval): string => `${coordinate(low)} to ${coordinate(high)}`;

export function machineRows({ facts, position }: MachineState, units: string): Record<string, string> {
  return {
    ...facts,
    position: `${position.map((value, axis) => `${'xyz'[axis]} ${coordinate(value)}`).join(', ')} ${units}`,
  };
}

export function limitRows(limits: MotionLimits, units: string): Record<string, string> {
  const { region, safeZ, floor, fastFeed, touchFeed, tipRadius, approach } = limits;
  return {
    area: `x ${range(region.x)}, y ${range(region.y)} ${units}`,
    rapids: `at z ${coordinate(safeZ)} ${units}, and back up from each touch`,
    probing: `${approach === 'normal' ? 'along the normal' : 'straight down'}, as low as z ${coordinate(floor)} ${units}`,
    feeds: `${figure(fastFeed)} ${units}/min to approach, ${figure(touchFeed)} to touch`,
    'tip radius': `${coordinate(tipRadius)} ${units}`,
  };
}
