import type { Position } from '../device.js';
import { isUnknown, reportedSetting } from './codec.js';
import type { Conversation } from './conversation.js';

const LEVELLING = 'bed levelling is on, which bends every height. Turn it off with M420 S0.';
const SKEW = 'skew correction is on, which bends every position. Turn it off with M852 I0 J0 K0.';

export const IGNORED_PROBE =
  'Before 2.1, Marlin does so on a CoreXY or CoreXZ, and when it is built with no Z_MIN_PROBE_PIN.';

/** The corrections that bend coordinates. They can be turned on at the machine's panel at any time. */
export class Corrections {
  /** With no words, each of these only reports. One that the build lacks is not asked again. */
  private readonly queries = new Set(['M420', 'M852']);

  /** Why the machine must not move, if a correction is on. */
  async problem(talk: Conversation): Promise<string | undefined> {
    for (const query of this.queries) {
      const lines = await talk.ask(query);
      if (lines.some(isUnknown)) this.queries.delete(query);
      if (lines.some((line) => /Bed Leveling:? ON\b/i.test(line))) return LEVELLING;
      // Versions differ in how they label the factors.
      if (query === 'M852' && lines.some((line) => /(\b[IJKS]|[XY][YZ]: ?)-?0?\.\d*[1-9]/.test(line))) return SKEW;
    }
    return undefined;
  }
}

/** The same from the answer to M503, which also shows a skew that is fixed in the build. */
export function storedCorrection(settings: readonly string[]): string | undefined {
  if (reportedSetting(settings, 'M420').S === 1) return LEVELLING;
  return Object.values(reportedSetting(settings, 'M852')).some((factor) => factor !== 0) ? SKEW : undefined;
}

/** Why this build cannot probe, if that shows before any move. */
export function unfitBuild(firmware: string, coreXY: boolean): string | undefined {
  if (/Smoothie/i.test(firmware)) {
    return 'this is Smoothieware, which takes the target of a probing move as a distance. It cannot be driven safely.';
  }
  if (!coreXY || !isBefore21(firmware)) return undefined;
  return `the firmware ignores the probe in G38, as ${firmware} does on a CoreXY or CoreXZ. Use Marlin 2.1.`;
}

export const isBefore21 = (firmware: string): boolean => /^Marlin (bugfix-)?(1\.|2\.0\.)/.test(firmware);

/**
 * From the answer to M211. Its box is given as no soft limit, since which of its six sides hold is a build option that
 * is not reported.
 */
export function travelIn(lines: readonly string[]): Position | undefined {
  const [low, high] = ['Min', 'Max'].map((end) =>
    new RegExp(String.raw`${end}:\s*X:?(-?[\d.]+)\s*Y:?(-?[\d.]+)\s*Z:?(-?[\d.]+)`).exec(lines.join(' ')),
  );
  const [x, y, z] = [1, 2, 3].map((k) => Number(high?.[k]) - Number(low?.[k]));
  return Math.min(x, y, z) > 0 ? [x, y, z] : undefined;
}

/** From the answer to M220. Marlin sets the override aside during G38. */
export function overrideWarnings(lines: readonly string[]): string[] {
  const percent = Number(/FR:(\d+)%/.exec(lines.join(' '))?.[1] ?? 100);
  return percent === 100
    ? []
    : [`The feed override is at ${percent}%. Marlin applies it to rapids, and not to probing moves.`];
}
