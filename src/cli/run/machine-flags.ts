import { Option, type Command } from 'commander';
import type { Position } from '../../../drivers/device.js';
import { numbers } from '../arguments.js';

/** The flags of the commands that move a machine. */
export interface MachineFlags {
  readonly yes?: boolean;
  readonly unlock?: boolean;
  readonly home?: boolean;
  readonly at?: Position;
  readonly probeTested?: boolean;
}

export const atOption = (): Option =>
  new Option(
    '--at <x,y,z>',
    'where the probe stands now, in work coordinates; nothing is written to the machine',
  ).argParser(numbers(3, 'x,y,z'));

export const withMachineFlags = (command: Command): Command =>
  command
    .option('--yes', 'do not ask before a real machine first moves')
    .option('--unlock', 'clear an alarm or a hold that the machine has from before')
    .option('--home', 'home the machine first')
    .addOption(atOption().conflicts('home'))
    .option(
      '--probe-tested',
      'you have just seen the probe trigger, so it need not be pressed by hand, and its first misses are believed',
    );
