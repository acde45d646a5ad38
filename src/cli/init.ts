import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Argument, type Command } from 'commander';
import { causeOf } from '../formats/file-error.js';
import { writeWhole } from '../formats/write-whole.js';
import { InputError } from '../input-error.js';
import { configSchema } from '../config/config.js';
import { example } from './arguments.js';
import type { Terminal } from './terminal.js';

const MACHINES = ['grbl', 'marlin', 'linuxcnc', 'ipp', 'lines', 'rosbridge', 'demo'];
const SCHEMA_FILE = 'surfloop.schema.json';

export function initCommand(program: Command, terminal: Terminal): void {
  program
    .command('init')
    .description('write a commented config for a machine, and a schema that gives editors completion')
    .addArgument(
      new Argument('[machine]', 'a touch-probe machine, a scanner, or the simulated demo')
        .choices(MACHINES)
        .default('demo'),
    )
    .option('--out <file>', 'the config to write', 'surfloop.yaml')
    .option('--force', 'replace that file')
    .addHelpText('after', example('surfloop init grbl --out router.yaml'))
    .action((machine: string, { out, force }: { out: string; force?: boolean }) => {
      if (existsSync(out) && !force)
        throw new InputError(`${out} exists. Choose another --out, or replace it with --force.`);
      try {
        mkdirSync(dirname(out), { recursive: true });
      } catch (error) {
        throw new InputError(`Cannot write ${out}: ${causeOf(error)}.`);
      }
      const sample = readFileSync(new URL(`../../../config/${machine}.yaml`, import.meta.url), 'utf8');
      const text = sample.replaceAll(`config/${machine}.yaml`, () => out.replace(/[\r\n]/g, ' '));
      writeWhole(
        new Map([
          [out, `# yaml-language-server: $schema=./${SCHEMA_FILE}\n${text}`],
          [join(dirname(out), SCHEMA_FILE), configSchema()],
        ]),
      );
      terminal.print(`Wrote ${out} and ${SCHEMA_FILE}. Edit the config, and then try: surfloop check ${out}`);
    });
}
