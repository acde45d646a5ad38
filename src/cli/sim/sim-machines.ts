import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Position } from '../../../drivers/device.js';
import { FAULTS, type Emulator, type EmulatorSettings, type Fault } from '../../../sim/emulator.js';
import type { FlawSettings } from '../../../sim/flaws.js';
import { GrblEmulator } from '../../../sim/grbl/emulator.js';
import { GRBL_DIALECTS, SMOOTHIE_DIALECTS } from '../../../sim/grbl/state.js';
import { IPP_DIALECTS, IppEmulator } from '../../../sim/ipp/emulator.js';
import { LINUXCNC_DIALECTS, LinuxCncEmulator } from '../../../sim/linuxcnc/emulator.js';
import { MARLIN_DIALECTS, MarlinEmulator } from '../../../sim/marlin/emulator.js';
import { VirtualMachine, type MachineSettings } from '../../../sim/virtual-machine.js';
import { InputError } from '../../input-error.js';
import { EXIT, natural, notNegative, numbers, positive, signed } from '../arguments.js';
import { serve, serverCommand, type ServerFlags } from './sim-server.js';
import type { Terminal } from '../terminal.js';

type MachineFlags = ServerFlags &
  FlawSettings &
  Omit<MachineSettings, 'start'> & { readonly start?: Position; readonly fault?: Fault[] };

/** A machine starts this many millimetres above the part's top. */
const HEADROOM = 20;
const position = numbers(3, 'x,y,z');

export function machineCommands(sim: Command, terminal: Terminal): void {
  function command(
    protocol: string,
    description: string,
    dialects: readonly string[],
    Kind: new (machine: VirtualMachine, settings: EmulatorSettings) => Emulator,
  ): Command {
    return serverCommand(sim, protocol, description)
      .addOption(new Option('--dialect <name>', 'whose quirks to show').choices(dialects).default(dialects[0]))
      .option('--tip-radius <mm>', "the ball's radius", notNegative, 0)
      .option('--sigma <mm>', 'the noise of a touch', notNegative, 0.005)
      .option('--overtravel <mm>', 'how far the probe can be pushed before it breaks', positive, 2)
      .option('--shaft-radius <mm>', "the radius of the stylus's shaft, which must not meet the part", positive)
      .option('--stylus-length <mm>', "from the ball's centre up to the probe's body", positive)
      .option('--body-radius <mm>', "the radius of the probe's body; it needs --stylus-length", positive)
      .option('--reaction <s>', "from a trigger until braking starts (default: the dialect's)", notNegative)
      .option(
        '--acceleration <mm/s2>',
        'how hard the machine speeds up and brakes',
        positive,
        protocol === 'grbl' ? 10 : 200,
      )
      .option('--start <x,y,z>', "where the machine stands (default: above the part's corner)", position)
      .option('--speed <factor>', '1 moves in real time (default: moves take no time)', positive)
      .option('--drift <mm>', 'how far the part rises in every 100 touches', signed)
      .option('--warm-up <mm>', 'how far it rises in all, fast at first', signed)
      .option('--warm-up-touches <n>', 'the time constant of that (default: 25)', positive)
      .option('--slip <mm@n>', 'the part jumps by a height, or by x,y,z, after n touches', slip)
      .option(
        '--lobing <mm>',
        "the mean pre-travel on the ball's equator, which varies by half in three lobes",
        notNegative,
      )
      .option('--backlash <mm>', 'the play of x and y', notNegative)
      .option('--quantization <mm>', 'the step of the reported height, which the controller does not tell', notNegative)
      .option('--radius-error <mm>', 'how much larger the ball is than --tip-radius', signed)
      .option('--fault <kind@n>', `strikes the n-th probing move; may be repeated: ${FAULTS.join(', ')}`, addFault)
      .action((flags: MachineFlags) =>
        serve(flags, terminal, (part) => {
          if (flags.bodyRadius && !flags.stylusLength) throw new InputError('--body-radius needs --stylus-length.');
          const { x, y, z } = part.bounds;
          const start = flags.start ?? [x[0], y[0], Math.ceil(z[1] + flags.tipRadius + HEADROOM)];
          const machine = new VirtualMachine(part, {
            ...flags,
            start,
            flaws: flags,
            reports: protocol === 'ipp' ? 'centre' : flags.reports,
          });
          machine.onMove = ({ crash, to }) => {
            if (!crash) return;
            terminal.log.error(`CRASH at ${to.map((value) => value.toFixed(3)).join(', ')}: ${crash}.`);
            process.exitCode = EXIT.failure;
          };
          const emulator = new Kind(machine, { ...flags, faults: flags.fault });
          return (link) => emulator.serve(link);
        }),
      );
  }
  const reports = (): Option =>
    new Option('--reports <point>', "the point of the ball that the machine's Z means")
      .choices(['centre', 'tip'])
      .default('centre');

  command('grbl', 'a GRBL, grblHAL or FluidNC controller', [...GRBL_DIALECTS, ...SMOOTHIE_DIALECTS], GrblEmulator)
    .addOption(reports())
    .option('--offset <x,y,z>', 'the G54 work offset', position)
    .option('--release <x.y.z>', "FluidNC's version (default: 4.0.5)", release)
    .option('--axes <n>', 'how many axes it reports', (text) => Math.min(9, Math.max(3, natural(text))), 3)
    .option('--set <n=value>', 'a $ setting, such as 13=1 for inch reports; may be repeated', addSetting)
    .option('--zero-on-open', 'restart and zero the position when a client connects, as an Arduino does');
  command('marlin', 'a Marlin controller', MARLIN_DIALECTS, MarlinEmulator)
    .addOption(reports())
    .option('--zero-on-open', 'restart and zero the position when a client connects, as an Arduino does');
  command('linuxcnc', 'LinuxCNC behind its linuxcncrsh server', LINUXCNC_DIALECTS, LinuxCncEmulator)
    .addOption(reports())
    .option('--offset <x,y,z>', 'the G54 work offset', position)
    .option('--unhomed', 'start in need of homing');
  command('ipp', 'a CMM behind an I++ DME server', IPP_DIALECTS, IppEmulator)
    .option('--unhomed', 'start in need of homing')
    .option('--toolless', 'start with no probe selected');
}

function addFault(text: string, faults: Fault[] = []): Fault[] {
  const [name, at = '1'] = text.split('@');
  const kind = FAULTS.find((known) => known === name);
  if (!kind) throw new InvalidArgumentError(`It must be one of ${FAULTS.join(', ')}, as in miss@12.`);
  return [...faults, { kind, at: natural(at) }];
}

function slip(text: string): FlawSettings['slip'] {
  const parts = text.split('@');
  if (parts.length !== 2) throw new InvalidArgumentError('It must be a jump and a number of touches, as in 0.05@40.');
  const [x, y, z] = parts[0].includes(',') ? position(parts[0]) : [0, 0, signed(parts[0])];
  return { by: [x, y, z], after: natural(parts[1]) };
}

function release(text: string): string {
  if (!/^\d+\.\d+\.\d+$/.test(text)) throw new InvalidArgumentError('It must be a version, as in 3.9.1.');
  return text;
}

function addSetting(text: string, settings: Record<string, string> = {}): Record<string, string> {
  const match = /^\$?(\d+)=(\d+\.?\d*)$/.exec(text);
  if (!match) throw new InvalidArgumentError('It must be a number and a value, as in 13=1.');
  return { ...settings, [match[1]]: match[2] };
}
