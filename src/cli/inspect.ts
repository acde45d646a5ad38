import { join } from 'node:path';
import { Option, type Command } from 'commander';
import { Inspection } from '../inspect/inspection.js';
import type { Placed } from '../inspect/nearest-face.js';
import { warnOfSkipped, type CloudNotes } from '../formats/cloud-reader.js';
import { csvLine } from '../formats/tables/csv.js';
import { streamCloud } from '../formats/clouds/read-cloud.js';
import { chooseFaces, folderOf } from '../formats/results/read-faces.js';
import { faceFilesIn } from '../formats/results/result-folder.js';
import { pointAt } from '../linalg/vector.js';
import { MILLIMETRES, UNITS, type Units } from '../formats/units.js';
import { writeWhole } from '../formats/write-whole.js';
import { InputError } from '../input-error.js';
import { count, figure } from '../view/figures.js';
import { example, EXIT, positive, refuseToReplace } from './arguments.js';
import { readOptions, withCloudFlags, type CloudFlags } from './cloud-options.js';
import type { Terminal } from './terminal.js';

interface InspectFlags extends CloudFlags {
  readonly json?: boolean;
  readonly csv?: string;
  readonly tolerance?: number;
  readonly units?: Units;
  readonly untrimmed?: boolean;
}

export function inspectCommand(program: Command, terminal: Terminal): void {
  withCloudFlags(program.command('inspect'))
    .description('measure the signed distances from points to a saved surface')
    .argument('<surface>', 'a folder of results, a surface.json, or one of its faces')
    .argument('<cloud>', "a point file, in the surface's frame")
    .option('--tolerance <length>', 'fail, with exit code 3, if any point is further off', positive)
    .option('--csv <file>', "write each point's distance")
    .option('--json', 'print JSON')
    .addOption(
      new Option('--units <units>', "the cloud's units (default: as it says, or the surface's)").choices(UNITS),
    )
    .option('--untrimmed', 'count the points over parts of the surface that were not measured too')
    .addHelpText(
      'after',
      example('surfloop inspect out/scan/surface.json check.csv --tolerance 0.05 --csv distances.csv'),
    )
    .action((surface: string, cloud: string, flags: InspectFlags) => inspect(surface, cloud, flags, terminal));
}

async function inspect(surfacePath: string, path: string, flags: InspectFlags, terminal: Terminal): Promise<void> {
  const { csv, tolerance } = flags;
  const folder = folderOf(surfacePath);
  const own = ['surface.json', ...faceFilesIn(folder)].map((name) => join(folder, name));
  if (csv !== undefined) refuseToReplace(csv, surfacePath, path, ...own);
  const { faces, note } = chooseFaces(surfacePath, flags.untrimmed);
  const [{ units, surface }, isDivided] = [faces[0], faces.length > 1];
  if (flags.untrimmed && isDivided)
    throw new InputError('Untrimmed faces lie over each other, so --untrimmed takes the file of one face.');
  if (note) terminal.log.info(note);
  const inspection = new Inspection(flags.untrimmed ? surface : faces, undefined, tolerance);
  const [notes, labels, pieces]: [CloudNotes, string[], Buffer[]] = [{ skipped: 0 }, [], []];
  let done = 0;
  for await (const batch of streamCloud(path, notes, {
    ...readOptions(flags),
    onLabel: (label) => labels.push(label),
  })) {
    const factor = MILLIMETRES[flags.units ?? notes.units ?? units] / MILLIMETRES[units];
    const points = batch.map((value) => factor * value);
    const placed = Array.from({ length: points.length / 3 }, (_, k) => inspection.place(pointAt(points, k)));
    const names = labels.splice(0);
    const row = (found: Placed | undefined, k: number): string => {
      const distance = found?.distance;
      const face = isDivided ? [found ? found.face + 1 : ''] : [];
      const verdict =
        distance === undefined
          ? 'outside'
          : tolerance === undefined
            ? ''
            : Math.abs(distance) > tolerance
              ? 'fail'
              : 'pass';
      return csvLine([
        ...points.subarray(3 * k, 3 * k + 3),
        distance ?? '',
        verdict,
        names.at(k) ?? done + k + 1,
        ...face,
      ]);
    };
    if (csv !== undefined) pieces.push(Buffer.from(placed.map(row).join('')));
    terminal.progress(`inspecting  ${count((done += placed.length))} points`);
  }
  warnOfSkipped(terminal.log, path, notes);
  const report = inspection.report();
  if (!report)
    throw new InputError(
      `None of the ${count(done)} points of ${path} lies over the surface. Check their frame and --units.`,
    );
  if (csv !== undefined)
    writeWhole(new Map([[csv, [Buffer.from(`x,y,z,distance,verdict,label${isDivided ? ',face' : ''}\n`), ...pieces]]]));
  if (report.pass === false) process.exitCode = EXIT.toleranceNotMet;
  if (flags.json) {
    terminal.print(JSON.stringify({ ...report, skipped: notes.skipped, dropped: notes.dropped, units }));
    return;
  }

  const length = (value: number): string => `${figure(value)} ${units}`;
  const verdict = report.pass
    ? `Pass: every point is within ${tolerance ?? ''} ${units}.`
    : `Fail: ${count(report.beyond ?? 0)} points are beyond ${tolerance ?? ''} ${units}.`;
  terminal.summary(tolerance === undefined ? `Inspected ${count(done)} points.` : verdict, {
    points: `${count(done - report.outside)} over ${isDivided ? `the ${faces.length} faces` : 'the surface'}${report.outside > 0 ? `, and ${count(report.outside)} outside that do not count` : ''}`,
    distance: `${length(report.rms)} RMS, 95% within ${length(report.p95)}`,
    signed: `mean ${length(report.mean)}, from ${figure(report.min)} to ${length(report.max)}`,
    'each point': csv,
  });
}
