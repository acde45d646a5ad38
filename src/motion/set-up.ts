import type { MachineState } from '../../drivers/device.js';
import type { Config, ProbeConfig } from '../config/config.js';
import { extent, type Interval } from '../filter/region.js';
import { rounded } from '../formats/message-numbers.js';
import type { MotionLimits } from './motion-limits.js';

/** What is wrong or doubtful in a set-up, found before anything moves. */
export interface Findings {
  /** Why the machine must not move. */
  readonly problem?: string;
  /** Reasons to think that the set-up is wrong, which the machine's own word cannot settle. */
  readonly doubts: readonly string[];
  /** Defaults that may not hold, and what the driver has to tell. */
  readonly warnings: readonly string[];
}

/** In millimetres: a side that few machines can travel, for one that does not tell its size. */
const HUGE = 2000;
/** A region in inches or metres that is this many times the stated travel was written in millimetres. */
const WRONG_UNITS = 4;

export function examine(config: Config, probe: ProbeConfig, machine: MachineState, limits: MotionLimits): Findings {
  const size = oversize(config, probe, machine, limits);
  const lost =
    machine.lostFrame &&
    `${machine.lostFrame.replace(/\.$/, '')}. Home the machine or pass --home, or say where the probe stands with --at X,Y,Z.`;
  return {
    problem: machine.problem ?? lost ?? (size?.certain ? size.text : beyondSoftLimits(machine, limits)),
    doubts: size && !size.certain ? [size.text] : [],
    warnings: [...unsafeDefaults(config, machine.tipRadius), ...(machine.warnings ?? [])],
  };
}

/** @param machineRadius The tip radius that the machine has told, if it has. */
export function unsafeDefaults({ probe }: Config, machineRadius?: number): string[] {
  if (!probe || probe.driver === 'sim' || probe.tipRadius !== undefined || machineRadius) return [];
  return [
    'probe.tipRadius is not stated, so the tip is taken to be a point. With a ball, the surface is off by up to its ' +
      'radius, and the error bars do not show that. State 0 for a pointed tip.',
  ];
}

function beyondSoftLimits(
  { softLimits }: MachineState,
  { region, floor, safeZ, mm }: MotionLimits,
): string | undefined {
  if (!softLimits) return undefined;
  const needs: [key: string, axis: number, at: number][] = [
    ...region.x.map((at): [string, number, number] => ['region.x', 0, at]),
    ...region.y.map((at): [string, number, number] => ['region.y', 1, at]),
    ['region.z', 2, floor],
    ['probe.safeZ', 2, safeZ],
  ];
  const range = (axis: number): Interval => [softLimits[0][axis], softLimits[1][axis]];
  const beyond = needs.find(([, axis, at]) => at < range(axis)[0] - 0.002 * mm || at > range(axis)[1] + 0.002 * mm);
  if (!beyond) return undefined;
  const [key, axis, at] = beyond;
  return (
    `${key} takes the machine to ${'xyz'[axis]} ${rounded(at)}, and its soft limits allow ` +
    `${range(axis).map(rounded).join(' to ')}. Change ${key}, or check units and the work zero.`
  );
}

function oversize(
  { units }: Config,
  { driver }: ProbeConfig,
  { travel }: MachineState,
  { region, safeZ, floor, mm }: MotionLimits,
): { readonly text: string; readonly certain: boolean } | undefined {
  if (driver === 'sim') return undefined;
  const needed = [extent(region.x), extent(region.y), safeZ - floor];
  const excess = needed.map((length, axis) => length / (travel?.[axis] ?? HUGE * mm));
  const axis = excess.indexOf(Math.max(...excess));
  if (!(excess[axis] > 1)) return undefined;
  const machine = travel ? `the machine's settings give it ${rounded(travel[axis] / mm)} mm` : 'few machines have that';
  return {
    text:
      `the region needs ${rounded(needed[axis] / mm)} mm of travel in ${'xyz'[axis]}, and ${machine}. ` +
      `Check region, and that units: ${units} is what its numbers mean.`,
    certain: travel !== undefined && units !== 'mm' && excess[axis] > WRONG_UNITS,
  };
}
