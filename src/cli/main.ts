#!/usr/bin/env node
import { CommanderError } from 'commander';
import { InputError } from '../input-error.js';
import { EXIT } from './arguments.js';
import { programFor } from './program.js';
import { Terminal } from './terminal.js';

const terminal = new Terminal();
const [command, ...args] = process.argv.slice(2);
// The threads start up while the command's own code is being loaded.
if (command === 'info' || command === 'fit' || command === 'inspect')
  (await import('../run/pool.js')).useCores(command, args);
const program = await programFor(command, terminal);

// A reader that has gone, as `| head` does, must not end a run.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  } else {
    const { message, stack } = error instanceof Error ? error : new Error(String(error));
    terminal.log.error((process.env.SURFLOOP_DEBUG && stack) || message);
    process.exitCode = error instanceof InputError ? EXIT.badInput : EXIT.failure;
  }
}
