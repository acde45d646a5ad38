import { existsSync } from 'node:fs';
import { extname, join } from 'node:path';
import { Option, type Command } from 'commander';
import { exportCurve } from '../../formats/cad/export-curve.js';
import { EXPORT_EXTENSIONS, exportSurface, inUnits, SENDERS } from '../../formats/cad/export-surface.js';
import { CURVE_FORMAT, readCurve } from '../../formats/results/curve-json.js';
import { readBound } from '../../formats/results/read-bound.js';
import { formatOf } from '../../formats/results/read-document.js';
import { chooseFaces, folderOf, isFolder } from '../../formats/results/read-faces.js';
import { faceFilesIn, TRACE_FILE } from '../../formats/results/result-folder.js';
import { MILLIMETRES } from '../../formats/units.js';
import { InputError } from '../../input-error.js';
import { example, numbers, positive, unitsOption } from '../arguments.js';
import { makeFolderFor, refuseToReplace } from '../output-file.js';
import { secondsOption } from '../search-flags.js';
import type { Terminal } from '../terminal.js';
import type { ExportFlags, Notes } from './export-flags.js';
import { writeSimplified } from './write-simplified.js';
import { writeTouches } from './write-touches.js';

export function exportCommand(program: Command, terminal: Terminal): void {
  program
    .command('export')
    .description('write a saved surface as a CAD file, an outline, a mesh or a height map, or a curve as a CAD file')
    .argument('<surface>', 'a folder of results, a surface.json, one of its faces, or a curve.json')
    .requiredOption('--to <file>', `the format follows the extension: ${EXPORT_EXTENSIONS.join(' ')}`)
    .addOption(unitsOption('convert to these, which the lengths below are then in too'))
    .option('--name <name>', "the part's name in a CAD file (default: the file's)")
    .option('--untrimmed', 'hand over the whole patch, with the parts that were not measured')
    .option(
      '--chord <length>',
      "how far a mesh or a sender's map may be from the surface, or a smooth edge from the outline (default: 1/5000 of the diagonal, 1/4 of the bound, 1/2000 of the diagonal)",
      positive,
    )
    .option(
      '--pitch <length>',
      "the step of a height map (default: 1/50 of its longer side, or what a sender's needs)",
      positive,
    )
    .addOption(
      new Option('--for <sender>', 'write the height map that this G-code sender loads')
        .choices(SENDERS)
        .conflicts(['touches', 'simplify']),
    )
    .addOption(
      new Option('--zero <x,y>', "where the job's Z is zeroed on the surface; a height map is 0 there")
        .argParser(numbers(2, 'x,y'))
        .conflicts('touches'),
    )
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
        'surfloop export out/demo --to part.igs',
        'surfloop export out/demo --to outline.dxf',
        'surfloop export out/demo/surface.json --to part.stl --chord 0.01',
        'surfloop export out/board --to board.map --for candle --zero 10,10',
      ),
    )
    .action(async (path: string, flags: ExportFlags) => {
      const folder = folderOf(path);
      const own = [...(isFolder(path) ? ['surface.json', 'report.json', TRACE_FILE] : []), ...faceFilesIn(folder)];
      refuseToReplace(flags.to, path, ...own.map((name) => join(folder, name)));
      const { summary, warning } = await write(path, flags, terminal);
      if (warning) terminal.log.warn(warning);
      terminal.print(`Wrote ${flags.to}: ${summary}.`);
    });
}

async function write(path: string, flags: ExportFlags, terminal: Terminal): Promise<Notes> {
  const file = isFolder(path) ? join(path, 'curve.json') : path;
  const isCurve = (file === path || existsSync(file)) && formatOf(file) === CURVE_FORMAT;
  const takesOne = flags.untrimmed === true || extname(flags.to).toLowerCase() === '.json';
  const saved = isCurve ? readCurve(file) : chooseFaces(path, takesOne);
  makeFolderFor(flags.to);
  if ('curve' in saved) {
    if (flags.for ?? flags.zero) throw new InputError('--for and --zero are for surfaces, and this is a curve.');
    if (flags.touches ?? flags.simplify)
      throw new InputError('--touches and --simplify are for surfaces, and this is a curve.');
    exportCurve(saved, flags.to, flags);
    return { summary: 'a curve' };
  }
  const { faces, note } = saved;
  if (flags.touches) return writeTouches(path, faces[0], flags);
  if (note) terminal.log.info(note);
  const bound = flags.for && readBound(path);
  const bound95 = bound && (bound * MILLIMETRES[faces[0].units]) / MILLIMETRES[flags.units ?? faces[0].units];
  return flags.simplify === undefined
    ? exportSurface(faces, flags.to, { ...flags, bound95 })
    : writeSimplified(
        faces.map((face) => inUnits(face, flags.units)),
        flags.simplify,
        flags,
        terminal,
      );
}
