import type { Position } from '../../drivers/device.js';
import { sum } from '../emulator.js';
import { parseBlock } from '../gcode.js';
import type { GrblState } from './state.js';

/** What a line asks of the machine, once its modes and offsets have been applied. */
export type Action =
  | { readonly error: number }
  | { readonly kind: 'none' | 'wait' }
  /** `to` is in machine coordinates. */
  | { readonly kind: 'move'; readonly motion: number; readonly to: Position };

const MOTIONS = [0, 1, 38.2, 38.3, 38.4, 38.5];
const OTHERS = [4, 10, 17, 20, 21, 40, 43.1, 49, 53, 54, 55, 56, 57, 58, 59, 90, 91, 92, 92.1, 94];

/** A line with an error changes nothing. `here` is the machine position after all that is queued. */
export function interpret(line: string, state: GrblState, here: Position): Action {
  const block = parseBlock(line);
  if (typeof block === 'string') return { error: block === 'letter' ? 1 : 2 };
  const { g, m, values } = block;
  const unknown =
    g.some((code) => ![...MOTIONS, ...OTHERS].includes(code)) ||
    m.some((code) => ![3, 4, 5, 9].includes(code)) ||
    Object.keys(values).some((letter) => !'FLNPSTXYZ'.includes(letter));
  if (unknown) return { error: 20 };
  const motions = g.filter((code) => MOTIONS.includes(code));
  if (motions.length > 1) return { error: 21 };

  const either = (on: number, off: number, was: boolean): boolean => g.includes(on) || (was && !g.includes(off));
  const inches = either(20, 21, state.modes.inches);
  const scale = inches ? 25.4 : 1;
  const modes = {
    inches,
    relative: either(91, 90, state.modes.relative),
    motion: motions.at(0) ?? state.modes.motion,
    system: g.find((code) => code >= 54 && code <= 59) ?? state.modes.system,
    feed: values.F === undefined ? state.modes.feed : scale * values.F,
    spindle: m.find((code) => code !== 9) ?? state.modes.spindle,
  };
  const given = [values.X, values.Y, values.Z];
  const merged = (base: Position, value: (given: number, axis: number) => number): Position => {
    const on = (axis: number): number => (given[axis] === undefined ? base[axis] : value(scale * given[axis], axis));
    return [on(0), on(1), on(2)];
  };
  const offset = sum(sum(state.offset, state.systems[state.modes.system - 54], -1), state.systems[modes.system - 54]);
  const setsOffset = g.some((code) => [10, 43.1, 49, 92, 92.1].includes(code));
  const probing = modes.motion > 38;
  const hasAxes = given.some((value) => value !== undefined);
  const moves = !setsOffset && (hasAxes || (probing && motions.length > 0));
  const to = merged(here, (value, axis) => value + (g.includes(53) ? 0 : modes.relative ? here[axis] : offset[axis]));

  if (moves && probing && g.includes(53)) return { error: 30 };
  if (moves && modes.motion !== 0 && modes.feed <= 0) return { error: 22 };
  if (moves && !hasAxes) return { error: 26 };
  if (moves && probing && to.every((value, axis) => value === here[axis])) return { error: 33 };
  const slot = values.P ? values.P - 1 : modes.system - 54;
  if (g.includes(10) && !(slot in state.systems)) return { error: 29 };

  if (setsOffset || modes.system !== state.modes.system) state.untilOffset = 0;
  state.modes = modes;
  if (g.includes(10)) {
    state.systems[slot] = merged(state.systems[slot], (value, axis) => (values.L === 20 ? here[axis] - value : value));
  }
  if (g.includes(92))
    state.g92 = merged(state.g92, (value, axis) => state.g92[axis] + here[axis] - offset[axis] - value);
  if (g.includes(92.1)) state.g92 = [0, 0, 0];
  if (g.includes(43.1) || g.includes(49)) state.toolLength = scale * (values.Z ?? 0);
  return moves ? { kind: 'move', motion: modes.motion, to } : { kind: g.includes(4) ? 'wait' : 'none' };
}
