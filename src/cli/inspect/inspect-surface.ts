import { describeReading } from '../../formats/cloud-reader.js';
import { chooseFaces } from '../../formats/results/read-faces.js';
import { InputError } from '../../input-error.js';
import { Inspection } from '../../inspect/inspection.js';
import { count, figure } from '../../view/figures.js';
import { EXIT } from '../arguments.js';
import { InspectedPoints, type InspectFlags } from './inspect-points.js';
import type { Terminal } from '../terminal.js';

/** Holds each point, where it is, against the splines of a saved surface. The cloud is never held whole. */
export async function inspectSurface(
  saved: string,
  path: string,
  flags: InspectFlags,
  terminal: Terminal,
): Promise<void> {
  const { csv, tolerance } = flags;
  const cloud = new InspectedPoints(saved, path, flags, terminal);
  const { faces, note } = chooseFaces(saved, flags.untrimmed);
  const [{ units, surface }, isDivided] = [faces[0], faces.length > 1];
  if (flags.untrimmed && isDivided)
    throw new InputError('Untrimmed faces lie over each other, so --untrimmed takes the file of one face.');
  if (note) terminal.log.info(note);
  const inspection = new Inspection(flags.untrimmed ? surface : faces, undefined, tolerance);
  let done = 0;
  for await (const points of cloud.batches(units)) {
    const placed = inspection.placeAll(points);
    cloud.addRows(points, placed.distances, isDivided ? placed.faces : undefined, tolerance);
    done += points.length / 3;
  }
  const report = inspection.report();
  if (!report)
    throw new InputError(
      `None of the ${count(done)} points of ${path} lies over the surface. Check their frame and --units.`,
    );
  cloud.writeCsv(isDivided);
  if (report.pass === false) process.exitCode = EXIT.toleranceNotMet;
  const { skipped, dropped } = cloud.notes;
  if (flags.json) {
    terminal.print(JSON.stringify({ ...report, skipped, dropped, units }));
    return;
  }

  const length = (value: number): string => `${figure(value)} ${units}`;
  const verdicts = {
    pass: `Pass: every point is within ${tolerance ?? ''} ${units}.`,
    fail: `Fail: ${count(report.beyond ?? 0)} points are beyond ${tolerance ?? ''} ${units}.`,
    undecided: `Undecided: ${count(report.outside)} of the ${count(done)} points miss the surface. Check their frame and --units.`,
  };
  terminal.summary(report.verdict ? verdicts[report.verdict] : `Inspected ${count(done)} points.`, {
    read: describeReading(cloud.notes),
    points: `${count(done - report.outside)} over ${isDivided ? `the ${faces.length} faces` : 'the surface'}${report.outside > 0 ? `, and ${count(report.outside)} outside that do not count` : ''}`,
    distance: `${length(report.rms)} RMS, 95% within ${length(report.p95)}`,
    signed: `mean ${length(report.mean)}, from ${figure(report.min)} to ${length(report.max)}`,
    'each point': csv,
  });
}
