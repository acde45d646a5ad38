import { Option, type Command } from 'commander';
import { serveLines, type LinesSettings } from '../../../sim/lines-emulator.js';
import { RosbridgeEmulator, type RosbridgeSettings } from '../../../sim/rosbridge/emulator.js';
import { SCAN_ORDERS, type Shadow } from '../../../sim/virtual-scanner.js';
import { InputError } from '../../input-error.js';
import { example, natural, notNegative, numbers, positive } from '../arguments.js';
import { machineCommands } from './sim-machines.js';
import { serve, serverCommand, type ServerFlags } from './sim-server.js';
import type { Terminal } from '../terminal.js';

type Flags<Settings> = ServerFlags & Settings & { readonly shadow?: Shadow[] };

export function simCommand(program: Command, terminal: Terminal): void {
  const sim = program
    .command('sim')
    .description('serve a simulated device on a pty, TCP or WebSocket')
    .addHelpText('after', example('surfloop sim lines --part franke --listen tcp://127.0.0.1:9000'));
  const scannerCommand = (protocol: string, description: string): Command =>
    serverCommand(sim, protocol, description)
      .option('--sigma <length>', 'the noise on each coordinate', notNegative, 0.1)
      .option('--points <n>', 'about how many points', natural, 40_000)
      .option('--rate <n>', 'points a second (default: as fast as they are taken)', positive)
      .addOption(new Option('--order <order>', 'the order of the points').choices(SCAN_ORDERS).default('sweep'))
      .option('--wander <length>', 'one standard deviation of a height that each profile shares', notNegative)
      .option('--wander-lines <n>', 'the profiles over which that height forgets itself', notNegative)
      .option('--shadow <x,y,radius>', 'a hole in the scan; may be repeated', addShadow)
      .option('--view <diameter>', 'see a disc of this size at a time, and wait to be told where to look', positive);

  scannerCommand('lines', 'a scanner that sends each client one scan, as text or as packed numbers')
    .addOption(
      new Option('--format <format>', 'how points are sent').choices(['text', 'float32', 'float64']).default('text'),
    )
    .addOption(new Option('--profiles', 'send only x and z, profile by profile').conflicts('view'))
    .action((flags: Flags<LinesSettings>) =>
      serve(flags, terminal, (part) => (link) => serveLines(link, part, { ...flags, shadows: flags.shadow ?? [] })),
    );

  scannerCommand('rosbridge', 'a rosbridge server that publishes one scan, in metres')
    .option('--topic <name>', 'the topic', '/cloud')
    .addOption(
      new Option('--type <type>', 'the message type').choices(['PointCloud2', 'LaserScan']).default('PointCloud2'),
    )
    .addOption(new Option('--ros <version>', 'whose headers to send').choices(['1', '2']).default('2'))
    .option(
      '--max-message-size <bytes>',
      'fragment larger JSON messages, and drop larger CBOR ones',
      natural,
      10_000_000,
    )
    .option('--json-only', 'ignore a wish for CBOR')
    .option('--bare-nan', 'write NaN in JSON where null belongs')
    .option('--zero-ids', 'give all fragments the id 0, and a total with a fraction')
    .option('--zero-row-step', 'report a row_step of 0')
    .option('--big-endian', 'send big-endian points')
    .option('--float64', 'send doubles')
    .option('--moving', 'ride on an arm, whose joints are on /tf and /tf_static under the frame "world"')
    .option('--shuffle <n>', 'send messages in a random order, within runs of this many', natural)
    .action((flags: Flags<RosbridgeSettings>) => {
      if (!flags.listen.startsWith('ws://'))
        throw new InputError('rosbridge needs a WebSocket: --listen ws://host:port.');
      if (flags.type === 'LaserScan' && (flags.moving ?? flags.view))
        throw new InputError('--moving and --view are only for --type PointCloud2.');
      return serve(flags, terminal, (part) => {
        const emulator = new RosbridgeEmulator(part, { ...flags, shadows: flags.shadow ?? [] });
        return (link) => emulator.serve(link);
      });
    });
  machineCommands(sim, terminal);
}

function addShadow(text: string, shadows: Shadow[] = []): Shadow[] {
  const [x, y, radius] = numbers(3, 'x,y,radius')(text);
  return [...shadows, { x, y, radius }];
}
