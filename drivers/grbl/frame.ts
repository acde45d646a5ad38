import { DeviceError, type Position } from '../device.js';
import { plus, separation, times, words } from '../position.js';
import { parseAxes } from './codec.js';
import type { Conversation } from './conversation.js';

/** The parts of the work offset, from the answers to `$G` and `$#`. */
export interface Frame {
  /** G54 to G59.3. */
  readonly system: string;
  /** Work position = machine position - offset. */
  readonly offset: Position;
  /** The share of it from G92 and the tool length, which a reset clears. */
  readonly volatile: Position;
  /** Whether any of the work systems, which outlast a restart, has an offset. */
  readonly storesOffset: boolean;
  /** A bit for each axis that has been homed. Only grblHAL tells. */
  readonly homed?: number;
  readonly spindleOn: boolean;
  /** Why a move would not go where its numbers say, and what to do about it. */
  readonly bent?: string;
  /** The text of the last probe result. FluidNC has none here. */
  readonly lastProbe?: string;
}

const SYSTEM = /^G5[4-9](\.\d)?$/;

const BENDING_MODES: readonly (readonly [mode: RegExp, what: string, off: string])[] = [
  [/^G51\b/, 'scaling (G51)', 'G50'],
  [/^G68\b/, 'rotation (G68)', 'G69'],
  [/^G7$/, 'lathe diameter mode (G7)', 'G8'],
  [/^G4[12]\b/, 'cutter compensation (G41 or G42)', 'G40'],
  [/^G16$/, 'polar mode (G16)', 'G15'],
];

/** From the text of the answer to `$G`. */
export function bendingMode(modes = ''): string | undefined {
  const found = BENDING_MODES.find(([mode]) => modes.split(' ').some((word) => mode.test(word)));
  return found && `${found[1]} is on, so moves would not go where they are sent. Turn it off with ${found[2]}.`;
}

export function checkStraight(bent?: string): void {
  if (bent) throw new DeviceError(bent);
}

/** @param scale Millimetres in one unit of the frame. */
export const describeFrame = ({ system, offset }: Frame, scale: number): string =>
  `${system} ${words(times(offset, scale))}`;

export function checkOffset(now: Frame, before: Frame, scale: number): void {
  // A reported offset is rounded once, and one that is summed from three parts three times.
  if (separation(now.offset, before.offset) * scale <= (scale === 1 ? 0.004 : 0.01)) return;
  throw new DeviceError(
    `the work offset changed from ${describeFrame(before, scale)} to ${describeFrame(now, scale)} mm. Put it back.`,
  );
}

export async function readFrame(talk: Conversation): Promise<Frame> {
  for (let tries = 0; tries < 2; tries++) {
    const frame = parseFrame(new Map([...(await talk.ask('$G')), ...(await talk.ask('$#'))]));
    if (frame) return frame;
  }
  throw new DeviceError('the answers to $G and $# do not give the work offset.');
}

function parseFrame(values: ReadonlyMap<string, string>): Frame | undefined {
  const modes = values.get('GC')?.split(' ') ?? [];
  const system = modes.find((mode) => SYSTEM.test(mode));
  // grblHAL may add a rotation or a mask after a colon, and gives the tool length for each axis.
  const axes = (name = ''): Position | undefined => parseAxes(values.get(name)?.split(':')[0]);
  const suffix = (name: string): number => Number(values.get(name)?.split(':').at(1) ?? 0);
  const [origin, shift] = [axes(system), axes('G92')];
  const toolText = values.get('TLO') ?? '0';
  const tool = parseAxes(toolText) ?? parseAxes(`0,0,${toolText}`);
  if (!system || !origin || !shift || !tool || Number.isNaN(suffix(system))) return undefined;
  const volatile = plus(shift, tool);
  const rotated = `the work system ${system} is rotated by ${suffix(system)} degrees. Turn it back with G10 L2 P0 R0.`;
  return {
    system,
    offset: plus(origin, volatile),
    volatile,
    storesOffset: [...values.keys()].some((name) => SYSTEM.test(name) && axes(name)?.some((value) => value !== 0)),
    homed: values.has('HOME') ? suffix('HOME') : undefined,
    spindleOn: modes.includes('M3') || modes.includes('M4'),
    bent: bendingMode(values.get('GC')) ?? (suffix(system) === 0 ? undefined : rotated),
    lastProbe: values.get('PRB'),
  };
}
