import type { Position } from '../device.js';

export const isOk = (line: string): boolean => /^ok(\s|$)/.test(line);
export const isBusy = (line: string): boolean => /^(echo:)?\s*busy:/.test(line);
export const isUnknown = (line: string): boolean => /^echo:\s*Unknown command/.test(line);
export const isMiss = (line: string): boolean => /^Error:\s*Failed to reach target/.test(line);
export const isResend = (line: string): boolean => /^(Resend|rs)\b/.test(line);
export const isStart = (line: string): boolean => line === 'start';

/** The number of the line that a resend asks for. */
export function wantedLine(line = ''): number | undefined {
  const match = /^(?:Resend|rs):?\s*N?:?(\d{1,9})$/.exec(line);
  return match ? Number(match[1]) : undefined;
}

/** With a line number and a checksum, the firmware asks again for a line that was damaged on the way. */
export function framed(command: string, number: number): string {
  const line = `N${number} ${command}`;
  return `${line}*${Buffer.from(line, 'latin1').reduce((sum, byte) => sum ^ byte, 0)}`;
}

/** What a line means for the run, if it means that the run cannot go on. */
export function failureIn(line: string): string | undefined {
  if (isStart(line)) return 'the controller restarted and lost its position. Home it, or pass --home.';
  if (/^echo:\s*Home .*First/i.test(line)) return 'the machine must be homed. Home it, or pass --home.';
  if (!/^(Error:|!!)/.test(line) || isMiss(line) || /Last Line/i.test(line)) return undefined;
  const said = `the firmware reports ${JSON.stringify(line.slice(0, 120))}.`;
  if (/halted|kill/i.test(line)) return `${said} Restart the controller and home it.`;
  return /stopped/i.test(line) ? `${said} Clear it with M999 S1, or pass --unlock.` : said;
}

export interface Whereabouts {
  /** In work coordinates. */
  readonly position: Position;
  /** The step of the printed digits. */
  readonly rounding: number;
  readonly stepsZ?: number;
  /** The step counts show two motors that share two axes, as on a CoreXY or a CoreXZ. */
  readonly coreXY?: true;
}

const NUMBER = String.raw`\s*(-?\d{1,8}(?:\.\d+)?)`;
const POSITION = new RegExp(String.raw`^(?:ok\s+)?X:${NUMBER}\s*Y:${NUMBER}\s*Z:${NUMBER}(?=\s|E|$)`);

/** The answer to M114. */
export function parsePosition(line: string): Whereabouts | undefined {
  const match = POSITION.exec(line);
  if (!match) return undefined;
  const steps = /Count\b.*\bZ:\s*(-?\d+)(?=\s|$)/.exec(line);
  return {
    position: [Number(match[1]), Number(match[2]), Number(match[3])],
    rounding: 10 ** -(match[3].split('.').at(1)?.length ?? 0),
    stepsZ: steps ? Number(steps[1]) : undefined,
    coreXY: /Count\s*A:\s*\S+\s*(B:\s*\S+\s*Z|Y:\s*\S+\s*C):/.test(line) || undefined,
  };
}

/**
 * Machine position less work position, from the answer to M114 on a machine with one motor for each axis. It is good to
 * a step, and what is less than that is zero.
 */
export function offsetIn(lines: readonly string[], stepsPerMm: Partial<Record<string, number>>): Position | undefined {
  const line = lines.findLast(parsePosition) ?? '';
  const [found, counts] = [parsePosition(line), /Count\s*X:\s*(-?\d+)\s*Y:\s*(-?\d+)\s*Z:\s*(-?\d+)/.exec(line)];
  if (!found || !counts) return undefined;
  const [x, y, z] = [0, 1, 2].map((axis) => {
    const step = 1 / (stepsPerMm['XYZ'[axis]] ?? NaN);
    const value = Number(counts[axis + 1]) * step - found.position[axis];
    return Math.abs(value) <= step + found.rounding ? 0 : value;
  });
  return Number.isFinite(x + y + z) ? [x, y, z] : undefined;
}

/** The words of one command in the answer to M503, such as X, Y and Z of `echo:  M92 X80 Y80 Z400`. */
export function reportedSetting(lines: readonly string[], command: string): Partial<Record<string, number>> {
  const fields = lines
    .map((line) => line.replace(/^echo:\s*|;.*/g, '').split(/\s+/))
    .find(([first]) => first === command);
  const words = (fields ?? []).slice(1).filter((word) => /^[A-Z]-?\d+(\.\d+)?$/.test(word));
  return Object.fromEntries(words.map((word) => [word[0], Number(word.slice(1))]));
}

/** From the answer to M119. A probe that has no input of its own shares that of the Z endstop. */
export function probePressed(lines: readonly string[]): boolean | undefined {
  const input = (name: string): string | undefined => lines.find((line) => line.startsWith(`${name}:`));
  return (input('z_probe') ?? input('z_min'))?.includes('TRIGGERED');
}
