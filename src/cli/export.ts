import { mkdirSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { Option, type Command } from 'commander';
import { csvLine } from '../formats/csv.js';
import { EXPORT_EXTENSIONS, exportSurface, type Exported, type ExportOptions } from '../formats/export-surface.js';
import { causeOf } from '../formats/file-error.js';
import { readSurface } from '../formats/read-surface.js';
import { readTrace } from '../formats/read-trace.js';
import { TRACE_FILE } from '../formats/result-folder.js';
import { MILLIMETRES, UNITS } from '../formats/units.js';
import { writeWhole } from '../formats/write-whole.js';
import { InputError } from '../input-error.js';
import { example, positive, refuseToReplace } from './arguments.js';
import type { Terminal } from './terminal.js';

interface ExportFlags extends ExportOptions {
  readonly to: string;
  readonly touches?: boolean;
}

type Notes = Omit<Exported, 'content'>;

export function exportCommand(program: Command, terminal: Terminal): void {
  program
    .command('export')
    .description('write a saved surface as a CAD file, a mesh or a height map')
    .argument('<surface>', 'a surface.json')
    .requiredOption('--to <file>', `the format follows the extension: ${EXPORT_EXTENSIONS.join(' ')}`)
    .addOption(
      new Option('--units <units>', 'convert to these, which the lengths below are then in too').choices(UNITS),
    )
    .option('--name <name>', "the part's name in a CAD file (default: the file's)")
    .option('--untrimmed', 'hand over the whole patch, with the parts that were not measured')
    .option('--chord <length>', 'how far a mesh may be from the surface (default: 1/5000 of its diagonal)', positive)
    .option('--pitch <length>', 'the step of a height map (default: 1/50 of its longer side)', positive)
    .option('--touches', "write the run's touches as CSV instead")
    .addHelpText(
      'after',
      example(
        'surfloop export out/demo/surface.json --to part.igs',
        'surfloop export out/demo/surface.json --to part.stl --chord 0.01',
      ),
    )
    .action((path: string, flags: ExportFlags) => {
      refuseToReplace(flags.to, path);
      const { summary, warning } = write(path, flags);
      if (warning) terminal.log.warn(warning);
      terminal.print(`Wrote ${flags.to}: ${summary}.`);
    });
}

function write(path: string, flags: ExportFlags): Notes {
  const saved = readSurface(path);
  try {
    mkdirSync(dirname(flags.to), { recursive: true });
  } catch (error) {
    throw new InputError(`Cannot write ${flags.to}: ${causeOf(error)}.`);
  }
  if (!flags.touches) return exportSurface(saved, flags.to, flags);

  if (extname(flags.to).toLowerCase() !== '.csv')
    throw new InputError('Touches are written as CSV, so --to must end in .csv.');
  const { marks } = readTrace(join(dirname(path), TRACE_FILE));
  if (marks.length === 0) throw new InputError(`${path} was made without touches.`);
  const factor = MILLIMETRES[saved.units] / MILLIMETRES[flags.units ?? saved.units];
  const rows = marks.map(({ state, point, distance }, k) =>
    csvLine([
      k + 1,
      ...(state === 'miss' ? ['', '', '', ''] : [...point, distance].map((value) => factor * value)),
      state,
    ]),
  );
  writeWhole(new Map([[flags.to, `touch,x,y,z,distance,state\n${rows.join('')}`]]));
  return { summary: `${marks.length} touches` };
}
