import { Option, type Command } from 'commander';
import { serveLines } from '../../sim/lines-emulator.js';
import { SCAN_ORDERS, type ScanSettings, type Shadow } from '../../sim/virtual-scanner.js';
import { example, natural, notNegative, numbers } from './arguments.js';
import { machineCommands } from './sim-machines.js';
import { serve, serverCommand, type ServerFlags } from './sim-server.js';
import type { Terminal } from './terminal.js';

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
  machineCommands(sim, terminal);
}

function addShadow(text: string, shadows: Shadow[] = []): Shadow[] {
  const [x, y, radius] = numbers(3, 'x,y,radius')(text);
  return [...shadows, { x, y, radius }];
}
