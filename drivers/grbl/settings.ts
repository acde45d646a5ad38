import type { Position } from '../device.js';
import { eachAxis } from '../position.js';
import { Refusal, type Conversation } from './conversation.js';
import { fluidLimits, numberedLimits, type Box } from './soft-limits.js';

/** What is read from the controller once. Lengths are in millimetres. */
export interface Settings {
  readonly firmware: string;
  /** Millimetres in one unit of its reports. */
  readonly scale: number;
  readonly resolution: number;
  readonly coarsestStep: number;
  /** Of the slowest axis. */
  readonly acceleration?: number;
  readonly maxFeed?: number;
  readonly travel?: Position;
  /** In machine coordinates. */
  readonly softLimits?: Box;
  readonly canHome: boolean;
  /** grblHAL can be set to leave the work offset, the inputs and the overrides out of its reports. */
  readonly reportsOffset: boolean;
  readonly reportsInputs: boolean;
  readonly reportsOverride: boolean;
  /** The feed override applies to probing moves, which by default it does not. */
  readonly overridesProbing: boolean;
  /** FluidNC can print the last probe result's machine position from its parameters. */
  readonly printsProbe: boolean;
}

/** Of grblHAL's $10. */
const [INPUTS_BIT, OFFSET_BIT, OVERRIDE_BIT] = [16, 32, 64];
/** FluidNC's names for the numbered settings of an axis, which not all of its versions imitate. */
const FLUID_NAMES = {
  100: 'steps_per_mm',
  110: 'max_rate_mm_per_min',
  120: 'acceleration_mm_per_sec2',
  130: 'max_travel_mm',
};

export async function readSettings(talk: Conversation, decimals: number): Promise<Settings> {
  const optional = (line: string): Promise<Map<string, string>> =>
    talk.ask(line).catch((error: unknown) => {
      if (error instanceof Refusal) return new Map<string, string>();
      throw error;
    });
  // The first $I spoils any half line that a pulled cable left in the buffer. A bare line end would run it.
  await optional('$I');
  const info = await optional('$I');
  const identity = [...info.values()].join(' ');
  talk.dialect = /FluidNC/i.test(identity) ? 'FluidNC' : /grblHAL/i.test(identity) ? 'grblHAL' : 'GRBL';
  const version = info.get('VER')?.split(':')[0].trim() ?? '';
  const options = info.get('OPT')?.split(',')[0] ?? '';

  const values = await optional('$$');
  const item = async (path: string): Promise<string | undefined> => (await optional(`$/${path}`)).get(`$/${path}`);
  for (const [first, name] of talk.dialect === 'FluidNC' ? Object.entries(FLUID_NAMES) : []) {
    for (const axis of [0, 1, 2]) {
      const key = `$${Number(first) + axis}`;
      values.set(key, values.get(key) ?? (await item(`axes/${'xyz'[axis]}/${name}`)) ?? 'unknown');
    }
  }
  const setting = (number: number): number => Number(values.get(`$${number}`));
  const perAxis = (first: number): Position => eachAxis((axis) => setting(first + axis));
  const smallest = (first: number): number | undefined => {
    const found = perAxis(first).filter((value) => value > 0);
    return found.length > 0 ? Math.min(...found) : undefined;
  };
  const reports = (bit: number): boolean => talk.dialect !== 'grblHAL' || (setting(10) & bit) !== 0;
  const inches = values.has('$13') ? values.get('$13') === '1' : decimals === 4;
  const scale = inches ? 25.4 : 1;
  const [, major = 0, minor = 0] = /FluidNC v(\d+)\.(\d+)/.exec(version)?.map(Number) ?? [];
  return {
    firmware: `${talk.dialect} ${version}`.trim(),
    scale,
    resolution: Math.max(1 / (setting(102) || Infinity), scale * 10 ** -decimals),
    coarsestStep: 1 / (smallest(100) ?? 40),
    acceleration: smallest(120),
    maxFeed: smallest(110),
    travel: perAxis(130).every((length) => length > 0) ? perAxis(130) : undefined,
    softLimits:
      talk.dialect === 'FluidNC'
        ? await fluidLimits(item, perAxis(130))
        : numberedLimits(talk.dialect, version, options, setting),
    canHome: (setting(22) & 1) !== 0,
    reportsOffset: reports(OFFSET_BIT),
    reportsInputs: reports(INPUTS_BIT),
    reportsOverride: reports(OVERRIDE_BIT),
    overridesProbing: options.includes('A') || (talk.dialect === 'grblHAL' && (setting(65) & 1) !== 0),
    printsProbe: major > 3 || (major === 3 && minor >= 9),
  };
}
