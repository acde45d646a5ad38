import { once } from 'node:events';
import { InvalidArgumentError, type Command } from 'commander';
import type { Link } from '../../../drivers/transport/link.js';
import { PART_NAMES } from '../../../sim/analytic-parts.js';
import { isListenAddress, listen, LISTEN_FORMS } from '../../../sim/listen.js';
import type { Part } from '../../../sim/part.js';
import { example, natural, seed } from '../arguments.js';
import { interruptible } from '../interrupts.js';
import { loadPart } from '../../run/load-part.js';
import type { Terminal } from '../terminal.js';

export interface ServerFlags {
  readonly part: string;
  readonly listen: string;
  readonly seed: number;
  readonly once?: boolean;
  readonly split?: number;
}

export function serverCommand(sim: Command, protocol: string, description: string): Command {
  return sim
    .command(protocol)
    .description(description)
    .requiredOption(
      '--part <part>',
      `${PART_NAMES.join(', ')}, sphere:X,Y,Z,DIAMETER, or a point, mesh, STEP or IGES file`,
    )
    .requiredOption('--listen <address>', `${LISTEN_FORMS}; port 0 takes a free one`, listenAddress)
    .option('--seed <n>', 'the seed of the noise', seed, 1)
    .option('--split <bytes>', 'send in random pieces of at most this size', natural)
    .option('--once', 'exit after the first client')
    .addHelpText(
      'after',
      example(
        `surfloop sim ${protocol} --part franke --listen ${protocol === 'rosbridge' ? 'ws' : 'tcp'}://127.0.0.1:9000`,
      ),
    );
}

function listenAddress(text: string): string {
  if (!isListenAddress(text)) throw new InvalidArgumentError(`It must be ${LISTEN_FORMS}.`);
  return text;
}

/** Prints the address to connect to, and serves until Ctrl-C. */
export async function serve(
  flags: ServerFlags,
  terminal: Terminal,
  emulator: (part: Part) => (link: Link) => Promise<void>,
): Promise<void> {
  const session = emulator(await loadPart(flags.part, 'mm', terminal.log));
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
