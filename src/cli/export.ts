import { mkdirSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { Option, type Command } from 'commander';
import { simplifyInSteps } from '../fit/simplify.js';
import { csvLine } from '../formats/tables/csv.js';
import { CURVE_FORMAT, readCurve } from '../formats/results/curve-json.js';
import { exportCurve } from '../formats/cad/export-curve.js';
import {
  EXPORT_EXTENSIONS,
  exportSurface,
  inUnits,
  type Exported,
  type ExportOptions,
} from '../formats/cad/export-surface.js';
import { causeOf } from '../formats/file-error.js';
import { formatOf } from '../formats/results/read-document.js';
import { readSurface } from '../formats/results/read-surface.js';
import { readTrace } from '../formats/results/read-trace.js';
import { TRACE_FILE } from '../formats/results/result-folder.js';
import type { SavedSurface } from '../formats/results/surface-json.js';
import { MILLIMETRES, UNITS } from '../formats/units.js';
import { writeWhole } from '../formats/write-whole.js';
import { InputError } from '../input-error.js';
import { dot, subtract } from '../linalg/vector.js';
import { figure } from '../view/figures.js';
import { example, positive, refuseToReplace } from './arguments.js';
import { searched, secondsOption } from './search-flags.js';
import type { Terminal } from './terminal.js';

interface ExportFlags extends ExportOptions {
  readonly to: string;
  readonly touches?: boolean;
  readonly simplify?: number;
  readonly seconds?: number;
}

type Notes = Omit<Exported, 'content'>;

export function exportCommand(program: Command, terminal: Terminal): void {
  program
    .command('export')
    .description('write a saved surface as a CAD file, a mesh or a height map, or a curve as a CAD file')
    .argument('<surface>', 'a surface.json or a curve.json')
    .requiredOption('--to <file>', `the format follows the extension: ${EXPORT_EXTENSIONS.join(' ')}`)
    .addOption(
      new Option('--units <units>', 'convert to these, which the lengths below are then in too').choices(UNITS),
    )
    .option('--name <name>', "the part's name in a CAD file (default: the file's)")
    .option('--untrimmed', 'hand over the whole patch, with the parts that were not measured')
    .option('--chord <length>', 'how far a mesh may be from the surface (default: 1/5000 of its diagonal)', positive)
    .option('--pitch <length>', 'the step of a height map (default: 1/50 of its longer side)', positive)
    .option(
      '--simplify <length>',
      'use the smallest net that can be found within this distance of the surface',
      positive,
    )
    .addOption(secondsOption())
    .option('--touches', "write the run's touches as CSV instead")
    .addHelpText(
      'after',
      example(
        'surfloop export out/demo/surface.json --to part.igs',
        'surfloop export out/demo/surface.json --to part.stl --chord 0.01',
      ),
    )
    .action(async (path: string, flags: ExportFlags) => {
      refuseToReplace(flags.to, path);
      const { summary, warning } = await write(path, flags, terminal);
      if (warning) terminal.log.warn(warning);
      terminal.print(`Wrote ${flags.to}: ${summary}.`);
    });
}

async function write(path: string, flags: ExportFlags, terminal: Terminal): Promise<Notes> {
  const saved = formatOf(path) === CURVE_FORMAT ? readCurve(path) : readSurface(path);
  try {
    mkdirSync(dirname(flags.to), { recursive: true });
  } catch (error) {
    throw new InputError(`Cannot write ${flags.to}: ${causeOf(error)}.`);
  }
  if ('curve' in saved) {
    if (flags.touches ?? flags.simplify)
      throw new InputError('--touches and --simplify are for surfaces, and this is a curve.');
    exportCurve(saved, flags.to, flags);
    return { summary: 'a curve' };
  }
  if (flags.touches) return writeTouches(path, saved, flags);
  return flags.simplify === undefined
    ? exportSurface(saved, flags.to, flags)
    : writeSimplified(inUnits(saved, flags.units), flags.simplify, flags, terminal);
}

async function writeSimplified(
  saved: SavedSurface,
  tolerance: number,
  flags: ExportFlags,
  terminal: Terminal,
): Promise<Notes> {
  const outline = flags.untrimmed ? undefined : saved.outline;
  const { surface, distance } = await searched(
    (signal) => simplifyInSteps(saved.surface, tolerance, outline, { ...flags, signal }),
    terminal,
  );
  // The error bars must still hold the part, so they take in how far the surface has moved.
  const sigma = saved.sigma?.map((row, i, rows) =>
    row.map((value, j) => {
      const [u, v] = [surface.u.at(i / (rows.length - 1)), surface.v.at(j / (row.length - 1))];
      return Number(
        Math.hypot(
          value,
          dot(subtract(surface.point(u, v), saved.surface.point(u, v)), surface.normal(u, v)),
        ).toPrecision(3),
      );
    }),
  );
  const { summary, warning } = exportSurface({ ...saved, surface, sigma }, flags.to, flags);
  const [before, after] = [saved.surface, surface].map(({ u, v }) => `${u.count} x ${v.count}`);
  if (surface === saved.surface)
    return { summary, warning: `No net smaller than ${before} was found within ${tolerance} ${saved.units}.` };
  return {
    summary: `${summary}, from a net of ${after} in place of ${before}, which is within ${figure(distance)} ${saved.units} of it`,
    warning,
  };
}

function writeTouches(path: string, saved: SavedSurface, flags: ExportFlags): Notes {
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
