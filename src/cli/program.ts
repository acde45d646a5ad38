import { createRequire } from 'node:module';
import { Command } from 'commander';
import { example } from './arguments.js';
import type { Terminal } from './terminal.js';

/** Loading them all takes longer than most fits, so only the one that is asked for is loaded. */
const COMMANDS = new Map<string, () => Promise<(program: Command, terminal: Terminal) => void>>([
  ['init', async () => (await import('./init.js')).initCommand],
  ['run', async () => (await import('./run/run.js')).runCommand],
  ['check', async () => (await import('./run/check.js')).checkCommand],
  ['qualify', async () => (await import('./run/qualify.js')).qualifyCommand],
  ['fit', async () => (await import('./fit/fit.js')).fitCommand],
  ['fit-curve', async () => (await import('./fit/fit-curve.js')).fitCurveCommand],
  ['info', async () => (await import('./info.js')).infoCommand],
  ['export', async () => (await import('./export/export.js')).exportCommand],
  ['inspect', async () => (await import('./inspect/inspect.js')).inspectCommand],
  ['level', async () => (await import('./level.js')).levelCommand],
  ['view', async () => (await import('./view.js')).viewCommand],
  ['compare', async () => (await import('./sim/compare.js')).compareCommand],
  ['sim', async () => (await import('./sim/sim.js')).simCommand],
]);

/** Commander's messages are fragments, with any suggestion in brackets on a second line. */
const asSentence = (text: string): string =>
  text
    .trim()
    .replace(/^error: (.*?)\.?$/m, 'Bad usage: $1.')
    .replace(/\n\((.*)\)$/, ' $1');

/** The command line's grammar. `first` is its first argument, which says how much of that is needed. */
export async function programFor(first: string, terminal: Terminal): Promise<Command> {
  const { version, description } = createRequire(import.meta.url)('surfloop/package.json') as Record<string, string>;
  const program = new Command('surfloop')
    .description(description)
    .version(version)
    .addHelpText(
      'after',
      example('surfloop init demo', 'surfloop run surfloop.yaml --out out/demo --view --pace --open'),
    )
    .exitOverride()
    .configureOutput({ outputError: (text) => terminal.log.error(asSentence(text)) });
  const asked = COMMANDS.get(first);
  const isVersion = ['--version', '-V'].includes(first);
  for (const load of asked ? [asked] : isVersion ? [] : COMMANDS.values()) (await load())(program, terminal);
  return program;
}
