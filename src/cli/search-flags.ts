import { setImmediate } from 'node:timers/promises';
import { Option, type Command } from 'commander';
import { VARIANTS } from '../fit/search/annealer.js';
import type { Work } from '../fit/search/budget.js';
import { MODELS } from '../fit/search/ladders.js';
import { EXIT, positive, seed } from './arguments.js';
import { interruptible } from './interrupts.js';
import type { Terminal } from './terminal.js';

export const secondsOption = (): Option =>
  new Option('--seconds <n>', 'the time that a search may take, after which it gives its best (default: 60)').argParser(
    positive,
  );

export const withSearchFlags = (command: Command): Command =>
  command
    .addOption(new Option('--model <model>', 'for anneal: the kind of spline').choices(Object.keys(MODELS)))
    .addOption(
      new Option('--variant <variant>', 'for anneal: the annealer (default: memetic)').choices(Object.keys(VARIANTS)),
    )
    .addOption(
      new Option('--criterion <name>', 'for anneal: what chooses the size (default: bic)').choices(['aic', 'bic']),
    )
    .option('--sequential', 'for anneal: search weights and parameters in turn, not all in one')
    .option('--seed <n>', 'for anneal: the seed (default: 1)', seed)
    .addOption(secondsOption());

const BREATHE_MS = 50;

/** Runs a search with a progress line. Ctrl-C makes it give the best that it has. */
export async function searched<Result>(
  start: (signal: AbortSignal) => Work<Result>,
  terminal: Terminal,
): Promise<Result> {
  const stop = new AbortController();
  const work = start(stop.signal);
  // Up to its first pause nothing could hear a signal, so Ctrl-C keeps its usual effect until then.
  let step = work.next();
  return interruptible(async (signal) => {
    for (let due = 0; !step.done; step = work.next()) {
      if (performance.now() < due) continue;
      terminal.progress(`searching  ${step.value}`);
      await setImmediate();
      if (signal.aborted) stop.abort();
      due = performance.now() + BREATHE_MS;
    }
    if (stop.signal.aborted) process.exitCode = EXIT.interrupted;
    return step.value;
  });
}

export const CUT_SHORT = {
  time: 'the time ran out, and this is the best so far. --seconds allows more',
  interrupted: 'it was interrupted, and this is the best so far',
};
