import { DeviceError, type Position } from '../device.js';
import { separation, times } from '../position.js';
import { parseAxes, parseProbe, type ProbeLine } from './codec.js';
import type { Conversation } from './conversation.js';
import type { Frame } from './frame.js';
import type { Settings } from './settings.js';

const TRIES = 3;
/** Seconds of run-on that no controller passes. FluidNC buffers about half as much. */
const LONGEST_REACTION = 0.25;
/** Millimetres a second squared: a stock GRBL's, the weakest known. */
const WEAKEST_BRAKES = 10;

/** How a probing move ended. Positions are in machine coordinates and millimetres. */
export interface Ending {
  readonly pushed?: ProbeLine;
  readonly stand: Position;
  readonly moved: boolean;
  readonly arrived: boolean;
  readonly pressed: boolean;
  /** Millimetres a minute. */
  readonly feed: number;
  readonly slack: number;
}

export function inMillimetres(text: string | undefined, { scale }: Settings): ProbeLine | undefined {
  const line = parseProbe(text);
  return line && { ...line, position: times(line.position, scale) };
}

/** @param readFrame Reads `$G` and `$#`, and throws if the frame has changed. */
export async function confirmedResult(
  ending: Ending,
  talk: Conversation,
  settings: Settings,
  readFrame: () => Promise<Frame>,
): Promise<ProbeLine> {
  const { pushed, stand, moved, arrived, slack } = ending;
  const fluid = talk.dialect === 'FluidNC';
  // A pushed miss needs no second reading if the status report puts the machine at the same place.
  const plainMiss = pushed?.hit === false && separation(pushed.position, stand) <= slack;
  if (plainMiss ? !arrived || !settings.reportsOffset : fluid) await readFrame();
  let result = pushed;
  if (!plainMiss && !fluid) result = await storedResult(ending, readFrame, settings);
  else if (!plainMiss && (moved || pushed)) result = await pushedResult(ending, talk, settings);
  if (!moved && !result?.hit) {
    throw new DeviceError('the probe move was accepted, but nothing moved. Is a probe pin configured?');
  }
  if (!result) throw new DeviceError('the controller gave no probe result.');
  return result;
}

/**
 * The link has no checksum, other clients' results can show up on it, and grblHAL may be set to push none.
 * So a result counts once it has been read twice alike.
 */
async function storedResult(
  { pushed }: Ending,
  readFrame: () => Promise<Frame>,
  settings: Settings,
): Promise<ProbeLine | undefined> {
  const seen = [JSON.stringify(pushed)];
  for (let tries = 0; tries < TRIES; tries++) {
    const stored = inMillimetres((await readFrame()).lastProbe, settings);
    if (stored && seen.includes(JSON.stringify(stored))) return stored;
    seen.push(JSON.stringify(stored));
  }
  return undefined;
}

/**
 * FluidNC only pushes its result. Where it can print the position again, that is the second reading. Otherwise the
 * result must agree with where the machine came to rest.
 */
async function pushedResult(ending: Ending, talk: Conversation, settings: Settings): Promise<ProbeLine | undefined> {
  const { pushed, stand, arrived, pressed, feed, slack } = ending;
  // At the end of the move, only the input tells a hit from a miss whose flag was damaged.
  const hit = arrived ? pressed : (pushed?.hit ?? pressed);
  const seen = pushed ? [pushed.position] : [];
  let printed = false;
  for (let tries = 0; settings.printsProbe && tries < TRIES; tries++) {
    // FluidNC swallows the character that follows a parameter.
    const message = (await talk.ask('(PRINT,#5061 ,#5062 ,#5063)')).get('MSG');
    const position = parseAxes(message?.split('PRINT,').at(1)?.replaceAll(' ', ''));
    if (!position) continue;
    // The pushed line has three decimals in millimetres, or four in inches.
    const rounding = settings.scale === 1 ? 0.0006 : 0.0014;
    const alike = (other: Position): boolean =>
      other.every((value, axis) => Math.abs(value - position[axis]) <= rounding);
    if (seen.some(alike)) return { position, hit };
    seen.push(position);
    printed = true;
  }
  if (!pushed || printed) return undefined;
  const speed = feed / 60;
  const runOn = separation(pushed.position, stand);
  if (runOn <= speed ** 2 / (2 * (settings.acceleration ?? WEAKEST_BRAKES)) + speed * LONGEST_REACTION + slack) {
    return { position: pushed.position, hit };
  }
  throw new DeviceError(
    `the reported contact is ${runOn.toFixed(3)} mm from where the machine stopped, which is too far to be true. Check the cable.`,
  );
}
