import { DeviceError, type Position, type Probe } from './device.js';
import { minus, plus, separation, times, words } from './position.js';

export interface DriverOptions {
  /** Seconds to wait for an answer, or for a moving machine to make headway. */
  readonly timeout: number;
}

/** An override knob can slow a move to a twentieth of its feed. */
export const SLOWEST_OVERRIDE = 20;
export const HOMING_SECONDS = 300;

/** How long a move should take, in millimetres and millimetres a minute. */
export const travelSeconds = (from: Position, to: Position, feed: number): number => (60 * separation(from, to)) / feed;

export function connected<T>(part: T | undefined): T {
  if (part === undefined) throw new DeviceError('the machine is not connected, or has not been read yet.');
  return part;
}

export function checkArrival(stand: Position, to: Position, slack: number): void {
  if (separation(stand, to) <= slack) return;
  throw new DeviceError(
    `the machine stopped at ${words(stand)} mm on its way to ${words(to)}. Check its limits and its homing.`,
  );
}

export function checkUnmoved(stand: Position, left: Position, slack: number): void {
  if (separation(stand, left) <= slack) return;
  throw new DeviceError(
    `the machine was left at ${words(left)} mm and now reports ${words(stand)}. ` +
      'Something else has moved it or changed its work offset.',
  );
}

/** In millimetres: more than a live probe needs to close again once it has just opened. */
const RELEASE = 0.3;

/**
 * For a guarded move that reported no contact and ended with the probe pressed. A live probe can be pressed by the
 * move's last step, and is then free a little way back. One that is not was pushed on with no heed.
 */
export async function checkHeeded(
  driver: Required<Pick<Probe, 'move' | 'pressed'>>,
  from: Position,
  to: Position,
  advice: string,
): Promise<void> {
  await driver.move(plus(to, times(minus(from, to), Math.min(1, RELEASE / separation(from, to)))));
  if (await driver.pressed()) {
    throw new DeviceError(
      `the firmware ignores the probe: the move to ${words(to)} mm went on while the probe was pressed. ${advice}`,
    );
  }
  await driver.move(to);
}
