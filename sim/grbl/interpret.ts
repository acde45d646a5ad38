import type { Position } from '../../drivers/device.js';
import { parseBlock } from '../gcode.js';
import { ORIGIN, sum } from '../vector.js';
import type { GrblState } from './state.js';

/** What a line asks of the machine, once its modes and offsets have been applied. */
export type Action =
  | { readonly error: number }
  | { readonly kind: 'none' | 'wait' }
  /** `to` is in machine coordinates. */
  | { readonly kind: 'move'; readonly motion: number; readonly to: Position };

const MOTIONS = [0, 1, 38.2, 38.3, 38.4, 38.5];
const OTHERS = [4, 10, 17, 20, 21, 40, 43.1, 49, 53, 54, 55, 56, 57, 58, 59, 90, 91, 92, 92.1, 94];
const GRBLHAL_ONLY = [7, 8, 50, 51];

/** A line with an error changes nothing. `here` is the machine position after all that is queued. */
export function interpret(line: string, state: GrblState, here: Position): Action {
  const block = parseBlock(line);
  if (typeof block === 'string') return { error: block === 'letter' ? 1 : 2 };
  const { g, m, values } = block;
  const hal = state.dialect === 'grblhal';
  const unknown =
    g.some((code) => ![...MOTIONS, ...OTHERS, ...(hal ? GRBLHAL_ONLY : [])].includes(code)) ||
    m.some((code) => ![3, 4, 5, 9].includes(code)) ||
    Object.keys(values).some((letter) => !`FLNPSTXYZ${hal ? 'R' : ''}`.includes(letter));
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
  const setsOffset = g.some((code) => [10, 43.1, 49, 51, 92, 92.1].includes(code));
  const probing = modes.motion > 38;
  const hasAxes = given.some((value) => value !== undefined);
  const moves = !setsOffset && (hasAxes || (probing && motions.length > 0));
  const relative = modes.relative || (probing && state.smoothie);
  const origin = g.includes(53) ? ORIGIN : relative ? here : offset;
  // As on the real grblHAL, scaling does not spare G53, and a rotation does.
  const factor = (axis: number): number => (state.scaling?.[axis] ?? 1) / (state.diameter && axis === 0 ? 2 : 1);
  const straight = merged(here, (value, axis) => value * factor(axis) + origin[axis]);
  const degrees = g.includes(53) ? 0 : state.rotations[modes.system - 54];
  const to = degrees && (values.X ?? values.Y) !== undefined ? turned(straight, origin, degrees) : straight;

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
  if (g.includes(10) && values.R !== undefined) state.rotations[slot] = values.R;
  if (g.includes(50) || g.includes(51))
    state.scaling = g.includes(51) ? merged([1, 1, 1], (value) => value / scale) : undefined;
  state.diameter = either(7, 8, state.diameter);
  if (g.includes(92))
    state.g92 = merged(state.g92, (value, axis) => state.g92[axis] + here[axis] - offset[axis] - value);
  if (g.includes(92.1)) state.g92 = [0, 0, 0];
  if (g.includes(43.1) || g.includes(49)) state.toolLength = scale * (values.Z ?? 0);
  const waits = g.includes(4) && !(values.P === 0 && state.before('3.9.5'));
  return moves ? { kind: 'move', motion: modes.motion, to } : { kind: waits ? 'wait' : 'none' };
}

function turned(point: Position, about: Position, degrees: number): Position {
  const [x, y, z] = sum(point, about, -1);
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  return sum(about, [x * cos - y * sin, x * sin + y * cos, z]);
}
