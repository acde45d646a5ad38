#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { InputError } from '../input-error.js';
import { EXIT } from './arguments.js';
import { checkCommand } from './check.js';
import { fitCommand } from './fit.js';
import { infoCommand } from './info.js';
import { runCommand } from './run.js';
import { simCommand } from './sim.js';
import { Terminal } from './terminal.js';

const COMMANDS = [runCommand, checkCommand, fitCommand, infoCommand, simCommand];

const { version, description } = createRequire(import.meta.url)('../../../package.json') as Record<string, string>;
const terminal = new Terminal();
const program = new Command('surfloop')
  .description(description)
  .version(version)
  .exitOverride()
  .configureOutput({ outputError: (text) => terminal.log.error(text.replace(/^error: /, '').trim()) });
for (const add of COMMANDS) add(program, terminal);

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
