import type { MachineState, Position } from '../device.js';
import { plus, times } from '../position.js';
import type { Status } from './codec.js';
import type { Conversation } from './conversation.js';
import { describeFrame, type Frame } from './frame.js';
import { stateMessage } from './messages.js';
import type { Settings } from './settings.js';
import { limitsInWork } from './soft-limits.js';

/** A bit for each of X, Y and Z. */
const ALL_AXES = 7;
/** In per cent: the most that any of the three firmwares allows. */
export const HIGHEST_OVERRIDE = 200;

interface Signs {
  /** The controller has restarted, and we have not homed it since. */
  readonly restarted: boolean;
  readonly homedByUs: boolean;
  /** The machine position is exactly zero, as it is after a restart. */
  readonly atZero: boolean;
  /** In per cent. */
  readonly override?: number;
}

interface Findings {
  /** In work coordinates and millimetres. */
  readonly position: Position;
  readonly frame: Frame;
  readonly settings: Settings;
  readonly homedByUs: boolean;
}

/** All that has been read from a controller, as the driver contract puts it. */
export function machineState(talk: Conversation, status: Status, findings: Findings): MachineState {
  const { position, frame, settings, homedByUs } = findings;
  const { scale, softLimits, acceleration, maxFeed, resolution, travel } = settings;
  const offset = times(frame.offset, scale);
  const atZero = plus(position, offset).every((value) => Math.abs(value) < 1e-6);
  // A machine that can home starts locked, so this is a restart whose banner came before we did.
  talk.restarted ||= atZero && settings.canHome && status.state.startsWith('Alarm');
  const spindle = frame.spindleOn ? 'the spindle is on. Stop it with M5.' : undefined;
  const limited = talk.dialect === 'grblHAL' ? (frame.homed ?? 0) : ALL_AXES;
  return {
    position,
    problem: status.state === 'Idle' ? (spindle ?? frame.bent) : stateMessage(status.state),
    ...doubts({ restarted: talk.restarted, homedByUs, atZero, override: talk.override }, frame, settings),
    offset,
    softLimits: softLimits && limitsInWork(softLimits, offset, limited),
    travel,
    acceleration,
    maxFeed,
    resolution,
    facts: {
      firmware: settings.firmware,
      state: status.state,
      'work offset': `${describeFrame(frame, scale)} mm`,
      'reports in': scale === 1 ? 'millimetres' : 'inches',
      'probe input': !settings.reportsInputs ? 'not reported' : status.probePressed ? 'pressed' : 'not pressed',
    },
  };
}

/** What speaks against the position and the feeds that a controller reports. */
function doubts(signs: Signs, frame: Frame, settings: Settings): Pick<MachineState, 'lostFrame' | 'warnings'> {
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
