export type Dialect = 'GRBL' | 'grblHAL' | 'FluidNC';

const REHOME = 'The position may be lost: home the machine, or pass --home.';

export const SMOOTHIE =
  'this is Smoothieware or a Carvera, which answers like GRBL but takes the target of a probing move as a distance. ' +
  'It cannot be driven safely.';

const ALARMS: Partial<Record<number, string>> = {
  1: `a limit switch was hit. Reset the controller. ${REHOME}`,
  2: 'the move would pass the soft limits. Keep the region and safeZ within the travel.',
  3: `the controller was reset or stopped in motion. ${REHOME}`,
  4: 'the probe was already pressed.',
  5: 'the probe found nothing.',
};

/** Above 9, each firmware has its own numbers. */
const OWN_ALARMS: Record<Dialect, Partial<Record<number, string>>> = {
  GRBL: {},
  grblHAL: {
    10: `the emergency stop is pressed. ${REHOME}`,
    11: 'the machine must be homed. Home it, or pass --home.',
    12: 'a limit switch is engaged.',
    13: 'the probe met something outside a probing move.',
    17: `a motor has a fault. ${REHOME}`,
  },
  FluidNC: {
    13: `the machine made a hard stop. ${REHOME}`,
    14: 'the machine must be homed. Home it, or pass --home.',
    18: 'the probe met something outside a probing move.',
  },
};

const ERRORS: Partial<Record<number, string>> = {
  5: 'homing is not enabled',
  8: 'the machine is busy',
  9: 'the machine is locked by an alarm',
  11: 'the line is too long',
  20: 'the firmware does not support that command',
  22: 'the feed is missing',
  33: 'the target is not valid',
  46: 'the machine must be homed',
  79: 'the controller must be reset first',
};

export function alarmMessage(code: number, dialect: Dialect): string {
  const unknown = code >= 6 && code <= 9 ? 'homing failed.' : `see the ${dialect} manual for its meaning.`;
  return `ALARM:${code}, ${ALARMS[code] ?? OWN_ALARMS[dialect][code] ?? unknown}`;
}

export function errorMessage(code: number, line: string): string {
  const meaning = ERRORS[code];
  return `the controller refused "${line}" with error:${code}${meaning ? `, ${meaning}` : ''}.`;
}

/** Why a machine that is not Idle cannot start a move. */
export function stateMessage(state: string): string {
  if (state.startsWith('Alarm')) return 'the machine is locked by an alarm. Clear it, or pass --home or --unlock.';
  if (state.startsWith('Hold')) return 'the machine is in a feed hold. Reset it, or pass --unlock.';
  if (state.startsWith('Door')) return 'the safety door is open.';
  if (state === 'Check') return 'the controller is in check mode, in which nothing moves. Leave it with $C.';
  return `the machine is busy: its state is ${state}.`;
}
