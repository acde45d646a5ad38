#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { InputError } from '../input-error.js';
import { example, EXIT } from './arguments.js';
import { Terminal } from './terminal.js';

/** Loading them all takes longer than most fits, so only the one that is asked for is loaded. */
const COMMANDS = new Map<string, () => Promise<(program: Command, terminal: Terminal) => void>>([
  ['init', async () => (await import('./init.js')).initCommand],
  ['run', async () => (await import('./run/run.js')).runCommand],
  ['check', async () => (await import('./run/check.js')).checkCommand],
  ['qualify', async () => (await import('./run/qualify.js')).qualifyCommand],
  ['fit', async () => (await import('./fit/fit.js')).fitCommand],
  ['fit-curve', async () => (await import('./fit/fit-curve.js')).fitCurveCommand],
  ['info', async () => (await import('./info.js')).infoCommand],
  ['export', async () => (await import('./export.js')).exportCommand],
  ['inspect', async () => (await import('./inspect/inspect.js')).inspectCommand],
  ['level', async () => (await import('./level.js')).levelCommand],
  ['view', async () => (await import('./view.js')).viewCommand],
  ['compare', async () => (await import('./compare.js')).compareCommand],
  ['sim', async () => (await import('./sim/sim.js')).simCommand],
]);

/** Commander's messages are fragments, with any suggestion in brackets on a second line. */
const asSentence = (text: string): string =>
  text
    .trim()
    .replace(/^error: (.*?)\.?$/m, 'Bad usage: $1.')
    .replace(/\n\((.*)\)$/, ' $1');

const { version, description } = createRequire(import.meta.url)('../../../package.json') as Record<string, string>;
const terminal = new Terminal();
const program = new Command('surfloop')
  .description(description)
  .version(version)
  .addHelpText('after', example('surfloop init demo', 'surfloop run surfloop.yaml --out out/demo --view --pace --open'))
  .exitOverride()
  .configureOutput({ outputError: (text) => terminal.log.error(asSentence(text)) });
const asked = COMMANDS.get(process.argv[2]);
const isVersion = ['--version', '-V'].includes(process.argv[2]);
for (const load of asked ? [asked] : isVersion ? [] : COMMANDS.values()) (await load())(program, terminal);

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
