import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Argument, type Command } from 'commander';
import { writeWhole } from '../formats/write-whole.js';
import { InputError } from '../input-error.js';
import { configSchema } from '../config/config.js';
import { example } from './arguments.js';
import { makeFolderFor } from './output-file.js';
import type { Terminal } from './terminal.js';

const MACHINES = ['grbl', 'marlin', 'linuxcnc', 'ipp', 'lines', 'rosbridge', 'inspect', 'level', 'demo'];
/** The files that a job's config needs in order to run as it is. One that the user has already is never replaced. */
const SAMPLES: Partial<Record<string, string[]>> = {
  inspect: ['sample.step', 'sample-scan.xyz'],
  level: ['sample.ngc'],
};
const SCHEMA_FILE = 'surfloop.schema.json';

const packaged = (name: string): string => readFileSync(new URL(`../../../config/${name}`, import.meta.url), 'utf8');

export function initCommand(program: Command, terminal: Terminal): void {
  program
    .command('init')
    .description('write a commented config for a machine or a job, and a schema that gives editors completion')
    .addArgument(
      new Argument('[machine]', 'a touch-probe machine, a scanner, a job with sample files, or the simulated demo')
        .choices(MACHINES)
        .default('demo'),
    )
    .option('--out <file>', 'the config to write', 'surfloop.yaml')
    .option('--force', 'replace that file')
    .addHelpText('after', example('surfloop init grbl --out router.yaml'))
    .action((machine: string, { out, force }: { out: string; force?: boolean }) => {
      if (existsSync(out) && !force)
        throw new InputError(`${out} exists. Choose another --out, or replace it with --force.`);
      makeFolderFor(out);
      const text = packaged(`${machine}.yaml`).replaceAll(`config/${machine}.yaml`, () => out.replace(/[\r\n]/g, ' '));
      const beside = (name: string): string => join(dirname(out), name);
      const samples = (SAMPLES[machine] ?? []).filter((name) => !existsSync(beside(name)));
      const files = new Map([
        [out, `# yaml-language-server: $schema=./${SCHEMA_FILE}\n${text}`],
        ...samples.map((name) => [beside(name), packaged(name)] as const),
        [beside(SCHEMA_FILE), configSchema()],
      ]);
      writeWhole(files);
      const names = [out, ...samples].join(', ');
      terminal.print(`Wrote ${names} and ${SCHEMA_FILE}. Edit the config, and then try: surfloop check ${out}`);
    });
}
