import { once } from 'node:events';
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Link } from '../../drivers/transport/link.js';
import { PART_NAMES } from '../../sim/analytic-parts.js';
import { serveLines } from '../../sim/lines-emulator.js';
import { isListenAddress, listen, LISTEN_FORMS } from '../../sim/listen.js';
import type { Part } from '../../sim/part.js';
import { SCAN_ORDERS, type ScanSettings, type Shadow } from '../../sim/virtual-scanner.js';
import { example, natural, notNegative, numbers, seed } from './arguments.js';
import { interruptible } from './interrupts.js';
import { loadPart } from './load-part.js';
import type { Terminal } from './terminal.js';

interface ServerFlags {
  readonly part: string;
  readonly listen: string;
  readonly seed: number;
  readonly once?: boolean;
  readonly split?: number;
}

type ScanFlags = ServerFlags & Omit<ScanSettings, 'shadows'> & { readonly shadow?: Shadow[] };

export function simCommand(program: Command, terminal: Terminal): void {
  const sim = program
    .command('sim')
    .description('serve a simulated device on a pty, TCP or WebSocket')
    .addHelpText('after', example('surfloop sim lines --part franke --listen tcp://127.0.0.1:9000'));

  serverCommand(sim, 'lines', 'a scanner that sends each client one scan as x y z text')
    .option('--sigma <length>', 'the noise on each coordinate', notNegative, 0.1)
    .option('--points <n>', 'about how many points', natural, 40_000)
    .addOption(new Option('--order <order>', 'the order of the points').choices(SCAN_ORDERS).default('sweep'))
    .option('--shadow <x,y,radius>', 'a hole in the scan; may be repeated', addShadow)
    .action((flags: ScanFlags) =>
      serve(flags, terminal, (part) => (link) => serveLines(link, part, { ...flags, shadows: flags.shadow ?? [] })),
    );
}

function serverCommand(sim: Command, protocol: string, description: string): Command {
  return sim
    .command(protocol)
    .description(description)
    .requiredOption('--part <part>', `${PART_NAMES.join(', ')}, or a point file`)
    .requiredOption('--listen <address>', `${LISTEN_FORMS}; port 0 takes a free one`, listenAddress)
    .option('--seed <n>', 'the seed of the noise', seed, 1)
    .option('--split <bytes>', 'send in random pieces of at most this size', natural)
    .option('--once', 'exit after the first client')
    .addHelpText('after', example(`surfloop sim ${protocol} --part franke --listen tcp://127.0.0.1:9000`));
}

function listenAddress(text: string): string {
  if (!isListenAddress(text)) throw new InvalidArgumentError(`It must be ${LISTEN_FORMS}.`);
  return text;
}

function addShadow(text: string, shadows: Shadow[] = []): Shadow[] {
  const [x, y, radius] = numbers(3, 'x,y,radius')(text);
  return [...shadows, { x, y, radius }];
}

/** Prints the address to connect to, and serves until Ctrl-C. */
async function serve(
  flags: ServerFlags,
  terminal: Terminal,
  emulator: (part: Part) => (link: Link) => Promise<void>,
): Promise<void> {
  const session = emulator(await loadPart(flags.part, 'mm'));
  await interruptible(async (signal) => {
    const interrupted = once(signal, 'abort');
    const sessions = new EventTarget();
    const listener = await listen(flags.listen, (link) => {
      terminal.log.info('A client has connected.');
      void session(link).then(() => sessions.dispatchEvent(new Event('end')));
    });
    terminal.print(listener.address);
    await Promise.race([interrupted, ...(flags.once ? [once(sessions, 'end').then(() => listener.drain())] : [])]);
    await listener.close();
  });
}
