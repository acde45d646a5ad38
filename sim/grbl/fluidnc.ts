import type { GrblState } from './state.js';

/** In the order of the numbered settings from $100 on. */
const AXIS_ITEMS = ['steps_per_mm', 'max_rate_mm_per_min', 'acceleration_mm_per_sec2', 'max_travel_mm'];

export const isFluidQuery = (line: string): boolean => /^(\$\/|\(PRINT,)/.test(line);

/**
 * FluidNC's own ways to be asked: for a value of its configuration, and for the last probe position. Returns the lines
 * before the `ok`, or undefined for a value that it does not have.
 */
export function fluidAnswer(line: string, state: GrblState): string[] | undefined {
  if (line.startsWith('$')) {
    const value = item(line.slice(1), state);
    return value === undefined ? undefined : [`${line}=${value}`];
  }
  // The real one also swallows the character that follows a parameter.
  const text = line
    .slice(1, -1)
    .replace(/#506([123]).?/g, (_, k: string) => state.probe.position[Number(k) - 1].toFixed(6));
  return state.before('3.9.0') ? [] : [`[MSG:INFO: ${text}]`];
}

/** The axes home towards their positive ends, at zero. */
function item(path: string, state: GrblState): string | undefined {
  const [, name = '', key = ''] = /^\/axes\/([xyz])\/(.*)$/.exec(path) ?? [];
  if (AXIS_ITEMS.includes(key))
    return state.settings.get(String(100 + 10 * AXIS_ITEMS.indexOf(key) + 'xyz'.indexOf(name)));
  if (key === 'soft_limits') return String(state.setting(20) > 0);
  if (!state.setting(22)) return undefined;
  return key === 'homing/mpos_mm' ? '0.000' : key === 'homing/positive_direction' ? 'true' : undefined;
}
