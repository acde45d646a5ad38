import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { InputError } from '../../input-error.js';
import type { MotionBrief } from '../../loop/engage.js';
import { limitRows, machineRows, warningRows } from './motion-text.js';
import { labelled, type Terminal } from '../terminal.js';

/** An answer that is piped in is there at once. */
const PIPE_PATIENCE_MS = 500;
/** A press by hand lasts a few of these. */
const POLL_MS = 50;
/** Time to take a hand away before the machine moves. */
const HANDS_OFF_MS = 2000;

const isYes = (answer = ''): boolean => /^\s*y(es)?\s*$/i.test(answer);

/** Shows what the machine is about to do, has the probe pressed by hand, and asks whether the machine may move. */
export async function askOperator(
  brief: MotionBrief,
  units: string,
  terminal: Terminal,
  signal: AbortSignal,
): Promise<boolean> {
  const { isTTY } = process.stdin;
  const pressed = isTTY ? brief.pressed : undefined;
  const test = pressed ? 'Press the probe by hand once, to show that it works.\n' : '';
  terminal.prompt(`${describe(brief, units)}\n${test}Keep the emergency stop at hand. Start? [y/N] `);

  const lines = createInterface({ input: process.stdin, terminal: false, signal });
  const typed: (string | undefined)[] = [];
  lines.on('line', (line) => typed.push(line)).once('close', () => typed.push(undefined));
  const deadline = isTTY ? Infinity : performance.now() + PIPE_PATIENCE_MS;
  // The input has to be seen open, then pressed, then open again.
  let changes = 0;
  const worked = (): boolean => changes === 3;
  const waitUntil = async (done: () => boolean): Promise<void> => {
    while (!done() && performance.now() < deadline) {
      const expected = changes === 1;
      if (pressed && !worked() && (await pressed()) === expected && ++changes === 3)
        terminal.prompt('\nThe probe works. ');
      await setTimeout(POLL_MS);
    }
  };
  try {
    await waitUntil(() => typed.length > 0);
    const answer = typed.shift();
    if (answer === undefined && !isTTY && !signal.aborted) {
      throw new InputError('There is no terminal to ask before the machine first moves. Pass --yes to let it.');
    }
    if (!isYes(answer) || !pressed || worked()) return isYes(answer);

    terminal.prompt('The probe has not triggered yet. Press it now, and the run starts. Or type y to start untested: ');
    await waitUntil(() => typed.length > 0 || worked());
    if (typed.length > 0) return isYes(typed[0]);
    terminal.prompt('Hands off.\n');
    await setTimeout(HANDS_OFF_MS);
    return true;
  } finally {
    lines.close();
    if (!isTTY) process.stdin.destroy();
  }
}

function describe({ machine, limits, recoveries, resuming, warnings }: MotionBrief, units: string): string {
  const steps = [
    ...recoveries.map((how) => (how === 'home' ? 'homing, which may move any axis' : 'unlocking')),
    ...(machine.position[2] < limits.safeZ && !recoveries.includes('home') ? ['straight up to safeZ'] : []),
    ...(resuming ? ['touching known points again'] : []),
  ];
  return labelled('The machine is about to move.', {
    ...machineRows(machine, units),
    ...limitRows(limits, units),
    first: steps.join(', then '),
    ...warningRows(warnings),
  });
}
