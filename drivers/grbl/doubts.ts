import type { MachineState } from '../device.js';
import type { Frame } from './frame.js';
import type { Settings } from './settings.js';

/** A bit for each of X, Y and Z. */
export const ALL_AXES = 7;
/** In per cent: the most that any of the three firmwares allows. */
export const HIGHEST_OVERRIDE = 200;

export interface Signs {
  /** The controller has restarted, and we have not homed it since. */
  readonly restarted: boolean;
  readonly homedByUs: boolean;
  /** The machine position is exactly zero, as it is after a restart. */
  readonly atZero: boolean;
  /** In per cent. */
  readonly override?: number;
}

/** What speaks against the position and the feeds that a controller reports. */
export function doubts(signs: Signs, frame: Frame, settings: Settings): Pick<MachineState, 'lostFrame' | 'warnings'> {
  const homed = signs.homedByUs || ((frame.homed ?? 0) & ALL_AXES) === ALL_AXES;
  const restarted = signs.restarted && !homed;
  const warnings: string[] = [];
  if (restarted && !frame.storesOffset) {
    warnings.push(
      signs.atZero
        ? 'The controller has restarted, so the work zero is now where the probe stands.'
        : 'The controller has been reset and not homed since. Check the work zero.',
    );
  } else if (!restarted && !homed && signs.atZero && frame.storesOffset) {
    warnings.push(
      'The machine position is exactly 0, 0, 0, as it is after a restart, and a work offset is stored. ' +
        'Check that the position shown is where the probe stands.',
    );
  }
  const { override } = signs;
  if (override === undefined && settings.overridesProbing) {
    warnings.push(
      'The feed override applies to probing and is not reported, so probing feeds are halved. ' +
        'Turn on the override field of $10.',
    );
  } else if (override !== undefined && override !== 100) warnings.push(overrideWarning(override, settings));
  const lostFrame = 'the controller has restarted and kept its work offset, but has not been homed since';
  return { lostFrame: restarted && frame.storesOffset ? lostFrame : undefined, warnings };
}

export function overrideWarning(override: number, { overridesProbing }: Settings): string {
  const effect = !overridesProbing
    ? 'This controller does not apply it to probing moves.'
    : override > 100
      ? 'Probing feeds are lowered to make up for it.'
      : 'Probing moves are slower by as much.';
  return `The feed override is at ${override}%. ${effect}`;
}
