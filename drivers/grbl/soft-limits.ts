import type { Position } from '../device.js';
import { eachAxis } from '../position.js';
import type { Dialect } from './messages.js';

export type Box = readonly [low: Position, high: Position];
type Span = readonly [low: number, high: number];

const FREE: Span = [-Infinity, Infinity];
/** Of grblHAL's $22. In GRBL it is the build option Z. */
const ZERO_AT_HOME_BIT = 8;

/** An axis whose ends are in any doubt is left free, since a wrong box would refuse a good set-up. */
function boxOf(spans: readonly Span[]): Box | undefined {
  const sure = spans.map((span) => (span[0] < span[1] ? span : FREE));
  if (sure.every(([low]) => low === -Infinity)) return undefined;
  return [eachAxis((axis) => sure[axis][0]), eachAxis((axis) => sure[axis][1])];
}

/** The soft limits of GRBL 1.1 and grblHAL, in machine coordinates. Other forks have rules of their own. */
export function numberedLimits(
  dialect: Dialect,
  version: string,
  options: string,
  setting: (number: number) => number,
): Box | undefined {
  if (!(setting(20) > 0) || !version.startsWith('1.1')) return undefined;
  const hal = dialect === 'grblHAL';
  const zeroAtHome = options.includes('Z') || (hal && (setting(22) & ZERO_AT_HOME_BIT) !== 0);
  const pullOff = hal && setting(21) & 1 ? setting(27) : 0;
  return boxOf(
    [0, 1, 2].map((axis) => {
      const reach = setting(130 + axis) - pullOff;
      if (!zeroAtHome) return [-reach, -pullOff];
      return setting(23) & (1 << axis) ? [0, reach] : [-reach, 0];
    }),
  );
}

/** @param item Reads one value of FluidNC's configuration. */
export async function fluidLimits(
  item: (path: string) => Promise<string | undefined>,
  travel: Position,
): Promise<Box | undefined> {
  const spans: Span[] = [];
  for (const [axis, name] of ['x', 'y', 'z'].entries()) {
    spans.push(FREE);
    if ((await item(`axes/${name}/soft_limits`)) !== 'true') continue;
    const home = await item(`axes/${name}/homing/mpos_mm`);
    const positive = await item(`axes/${name}/homing/positive_direction`);
    if (home === undefined && positive === undefined) spans[axis] = [-travel[axis], 0];
    if (positive === 'true') spans[axis] = [Number(home) - travel[axis], Number(home)];
    if (positive === 'false') spans[axis] = [Number(home), Number(home) + travel[axis]];
  }
  const box = boxOf(spans);
  // A delta's axes are its arms, and their limits are no box.
  return box && (await item('kinematics/parallel_delta/crank_mm')) === undefined ? box : undefined;
}

/** @param homed A bit for each axis whose limits hold. */
export function limitsInWork([low, high]: Box, offset: Position, homed: number): Box | undefined {
  return boxOf(
    [0, 1, 2].map((axis) => (homed & (1 << axis) ? [low[axis] - offset[axis], high[axis] - offset[axis]] : FREE)),
  );
}
