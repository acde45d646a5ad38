import type { Command } from 'commander';
import type { Position } from '../../../drivers/device.js';
import { parseConfig } from '../../config/config.js';
import { InputError } from '../../input-error.js';
import type { Qualification } from '../../loop/qualify/qualification.js';
import { loadConfig } from '../../run/load-config.js';
import { withNominalRegion } from '../../run/nominal-region.js';
import { qualify } from '../../run/qualify.js';
import { example, EXIT, numbers, positive } from '../arguments.js';
import { askOperator } from './ask-operator.js';
import { interruptible } from '../interrupts.js';
import { withMachineFlags, type MachineFlags } from './machine-flags.js';
import type { Terminal } from '../terminal.js';

interface Flags extends MachineFlags {
  readonly sphere?: Position;
  readonly diameter?: number;
  readonly json?: boolean;
}

export function qualifyCommand(program: Command, terminal: Terminal): void {
  withMachineFlags(program.command('qualify'))
    .description("measure the probe's noise, and on a reference sphere its effective radius")
    .argument('<config>', 'a YAML or JSON config')
    .option('--sphere <x,y,z>', "the sphere's centre, to a millimetre or two", numbers(3, 'x,y,z'))
    .option('--diameter <length>', "the sphere's certified diameter", positive)
    .option('--json', 'print the result as JSON')
    .addHelpText('after', example('surfloop qualify router.yaml --sphere 150,40,12 --diameter 25'))
    .action((path: string, flags: Flags) => interruptible((signal) => act(path, flags, terminal, signal)));
}

async function act(path: string, flags: Flags, terminal: Terminal, signal: AbortSignal): Promise<void> {
  const { sphere: centre, diameter, yes, json, ...recoveries } = flags;
  if ((centre === undefined) !== (diameter === undefined)) throw new InputError('--sphere and --diameter go together.');
  const input = await withNominalRegion(loadConfig(path));
  const { probe, units } = parseConfig(input);
  const found = await qualify(input, {
    ...recoveries,
    ...{ signal, log: terminal.log },
    sphere: centre && diameter ? { centre, diameter } : undefined,
    confirm: !yes && probe && 'port' in probe ? (brief) => askOperator(brief, units, terminal, signal) : undefined,
    onProgress: (touches) => terminal.progress(`qualifying  ${touches} touches`),
  });
  if (!found) {
    terminal.log.warn('Interrupted before the probe was qualified.');
    process.exitCode = EXIT.interrupted;
    return;
  }
  for (const warning of found.warnings) terminal.log.warn(warning);
  terminal.print(json ? JSON.stringify({ ...found, units }, null, 2) : configLines(found, units));
}

/** All of it is YAML. */
function configLines(found: Qualification, units: string): string {
  const { touches, rejected, sphere, sigma, tipRadius, radiusTerms = [], systematic } = found;
  const made = `${touches} touches${rejected > 0 ? `, of which ${rejected} met a chip,` : ''}`;
  const request = '# Put these lines into the probe block of your config.';
  if (!sphere) return [`# ${made} at one place.`, request, 'probe:', `  sigma: ${sigma}`].join('\n');
  const terms = radiusTerms.map(
    ({ size, power, lobes, angle }) => `{ size: ${size}, power: ${power}, lobes: ${lobes}, angle: ${angle} }`,
  );
  const [least, largest] = sphere.radii;
  return [
    `# ${made} on the sphere, which is at ${sphere.centre.join(', ')}.`,
    `# On slopes up to ${sphere.steepest} degrees, the effective radius is ${least === largest ? least : `${least} to ${largest}`} ${units}.`,
    request,
    'probe:',
    `  sigma: ${sigma}`,
    `  tipRadius: ${tipRadius}`,
    `  radiusTerms: [${terms.join(', ')}]`,
    `  systematic: ${systematic ?? 0}`,
  ].join('\n');
}
