import { readdirSync, rmdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { levelFile } from '../formats/programs/level-program.js';
import { readBound } from '../formats/results/read-bound.js';
import { chooseFaces, folderOf } from '../formats/results/read-faces.js';
import { faceFilesIn } from '../formats/results/result-folder.js';
import type { LevelOptions, LevelReport } from '../gcode/level.js';
import { count, figure } from '../view/figures.js';
import { example, numbers, positive } from './arguments.js';
import { makeFolderFor, refuseToReplace } from './output-file.js';
import type { Terminal } from './terminal.js';

interface Flags extends LevelOptions {
  readonly to: string;
  readonly json?: boolean;
}

export function levelCommand(program: Command, terminal: Terminal): void {
  program
    .command('level')
    .description('make a G-code program follow a measured surface')
    .argument('<surface>', 'a folder of results, a surface.json or one of its faces')
    .argument('<program>', 'G-code for a flat part whose top is Z0, in the work coordinates of the surface')
    .requiredOption('--to <file>', 'the levelled program')
    .option(
      '--zero <x,y>',
      "where the job's Z is zeroed on the surface, in the surface's units (default: Z keeps the zero that it was measured from)",
      numbers(2, 'x,y'),
    )
    .option('--chord <length>', 'how far a written move may be from the true path (default: 0.002 mm)', positive)
    .option('--json', 'print the figures as JSON')
    .addHelpText('after', example('surfloop level out/board/surface.json board.ngc --to levelled.ngc --zero 10,10'))
    .action((path: string, source: string, flags: Flags) => {
      const folder = folderOf(path);
      const inputs = [
        path,
        source,
        ...['surface.json', 'report.json', ...faceFilesIn(folder)].map((name) => join(folder, name)),
      ];
      refuseToReplace(flags.to, ...inputs);
      const { faces, note } = chooseFaces(path);
      if (note) terminal.log.info(note);
      const options = { ...flags, bound95: readBound(path) };
      const report = inFolderOf(flags.to, () => levelFile(faces, source, flags.to, options));
      for (const warning of report.warnings) terminal.log.warn(warning);
      if (flags.json) terminal.print(JSON.stringify({ ...report, units: faces[0].units }));
      else summarize(report, faces[0].units, flags, terminal);
    });
}

/** Makes the file's folder, and takes it away again if nothing is written. */
function inFolderOf<T>(file: string, write: () => T): T {
  const made = makeFolderFor(file);
  try {
    return write();
  } catch (error) {
    for (let folder = dirname(resolve(file)); made && folder.length >= resolve(made).length; folder = dirname(folder))
      if (readdirSync(folder).length === 0) rmdirSync(folder);
    throw error;
  }
}

function summarize(report: LevelReport, units: string, { to, zero }: Flags, terminal: Terminal): void {
  const { linesIn, linesOut, chord, datum, correction, error95, bound95 } = report;
  const length = (value: number): string => `${figure(value)} ${units}`;
  const height = (value: number): number => Number(value.toFixed(Math.max(0, 1 - Math.floor(Math.log10(chord)))));
  terminal.summary(`Wrote ${to}: ${count(linesOut)} lines from ${count(linesIn)}.`, {
    zero: zero
      ? `X${zero[0]} Y${zero[1]}, where the surface is at ${height(datum)} ${units}. Zero Z on the part there.`
      : 'that of the measurement. Do not zero Z on the part again.',
    correction: `${height(correction[0])} to ${height(correction[1])} ${units} along the cuts`,
    chords: `within ${length(chord)}`,
    error:
      error95 === undefined
        ? 'not known, since the surface has no error bars'
        : `${length(error95)} at the least certain place of the cuts (95%)`,
    bound: bound95 !== undefined && `${length(bound95)} along the whole path at once (95%)`,
  });
}
