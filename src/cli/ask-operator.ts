import { createInterface } from 'node:readline';
import { InputError } from '../input-error.js';
import type { MotionBrief } from '../loop/probe-station.js';
import { limitRows, machineRows } from './motion-text.js';
import { labelled, type Terminal } from './terminal.js';

/** An answer that is piped in is there at once. */
const PIPE_PATIENCE_MS = 500;

/** Shows what the machine is about to do, and asks whether it may. */
export async function askOperator(
  brief: MotionBrief,
  units: string,
  terminal: Terminal,
  signal: AbortSignal,
): Promise<boolean> {
  const { machine, limits, recoveries, resuming } = brief;
  const steps = [
    ...recoveries.map((how) => (how === 'home' ? 'homing, which may move any axis' : 'unlocking')),
    ...(machine.position[2] < limits.safeZ && !recoveries.includes('home') ? ['a rapid straight up to safeZ'] : []),
    ...(resuming ? ['touching known points again'] : []),
  ];
  const rows = { ...machineRows(machine, units), ...limitRows(limits, units), first: steps.join(', then ') };
  terminal.prompt(`${labelled('The machine is about to move.', rows)}\nKeep the emergency stop at hand. Start? [y/N] `);

  const { isTTY } = process.stdin;
  const lines = createInterface({ input: process.stdin, terminal: false, signal });
  const timer = isTTY ? undefined : setTimeout(() => lines.close(), PIPE_PATIENCE_MS);
  const answer = await new Promise<string | undefined>((resolve) => lines.once('line', resolve).once('close', resolve));
  clearTimeout(timer);
  lines.close();
  if (!isTTY) process.stdin.destroy();
  if (answer === undefined && !isTTY && !signal.aborted) {
    throw new InputError('There is no terminal to ask before the machine first moves. Pass --yes to let it.');
  }
  return /^\s*y(es)?\s*$/i.test(answer ?? '');
}
