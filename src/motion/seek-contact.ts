import { DeviceError, ProbePressed, type ProbeResult } from '../../drivers/device.js';
import type { Vec3 } from '../linalg/vector.js';
import type { Guard } from './guard.js';
import type { Line } from './line.js';
import type { Approach } from './reading.js';

export type Contact = ProbeResult & { readonly contact: Vec3; readonly approach: Approach };

/** The depths along a line between which a contact is expected. */
export type Window = readonly [near: number, far: number];

/** In millimetres. A measuring touch starts this far before a contact that was found fast. */
const BACK_OFF = 0.5;
/** With a very noisy probe it starts this many sigmas before. */
const BACK_OFF_SIGMAS = 6;
/** A contact counts only after this much travel, since before it the machine is not up to speed. */
const RUN_UP = 0.1;
/** A window wider than this takes longer to cross slowly than a fast contact and a second touch do. */
const WIDEST_WINDOW = 1.5;
const MAX_TRIES = 4;

/**
 * Goes down a line from where the machine stands on it: fast while the surface is far, and slowly for the touch that
 * counts. A contact at speed only tells where to touch again. Undefined if the line is clear to its end.
 */
export async function seekContact(guard: Guard, line: Line, window?: Window): Promise<Contact | undefined> {
  const { mm, sigma } = guard.limits;
  const backOff = Math.max(BACK_OFF * mm, BACK_OFF_SIGMAS * sigma);
  let slow = window && window[1] - window[0] <= WIDEST_WINDOW * mm && window[1] > 0 ? window : undefined;

  for (let tries = 0; tries < MAX_TRIES; tries++) {
    let found = await advance(guard, line, slow ? slow[0] : line.length, guard.fastFeed, slow !== undefined);
    if (!found && slow) {
      found = await advance(guard, line, slow[1], guard.touchFeed);
      if (found?.result && found.runUp >= RUN_UP * mm) return found.result;
      if (!found && slow[1] < line.length) found = await advance(guard, line, line.length, guard.fastFeed);
    }
    if (!found) return undefined;
    const start = Math.max(0, found.depth - backOff * 2 ** tries);
    if (line.depthOf(guard.position) > start) await guard.move(line.at(start));
    slow = [start, found.depth + backOff];
  }
  throw new DeviceError('the probe triggers, but not twice at one place. Check its wiring, and its stylus for play.');
}

interface Found {
  readonly depth: number;
  readonly runUp: number;
  /** Missing if the probe was pressed before it moved. */
  readonly result?: Contact;
}

/** One guarded move to a depth. With `optional`, a move too short to save time is left out. */
async function advance(
  guard: Guard,
  line: Line,
  depth: number,
  feed: number,
  optional = false,
): Promise<Found | undefined> {
  const { shortestProbe, mm } = guard.limits;
  let from = line.depthOf(guard.position);
  if (optional && Math.min(depth, line.length - shortestProbe) - from < Math.max(shortestProbe, BACK_OFF * mm)) return;
  const end = Math.min(line.length - (optional ? shortestProbe : 0), Math.max(depth, from + shortestProbe));
  if (end - from < 0.999_999 * shortestProbe) {
    // A contact at the very end of the last move can pass for none, so a step back must be long enough to leave it.
    from = Math.min(end - shortestProbe, Math.max(0, from - RUN_UP * mm));
    await guard.move(line.at(from));
  }
  try {
    const { contact, ...rest } = await guard.probe(line.at(end), feed);
    if (!contact) return undefined;
    const result = { ...rest, contact, approach: { direction: line.direction, feed } };
    return { depth: line.depthOf(contact), runUp: line.depthOf(contact) - from, result };
  } catch (error) {
    if (error instanceof ProbePressed && from > RUN_UP * mm) return { depth: from, runUp: 0 };
    throw error;
  }
}
