import { basename, join } from 'node:path';
import { Option, type Command } from 'commander';
import { CURVE_METHODS, fitCurveInSteps, type CurveOptions } from '../../fit/fit-curve.js';
import { describeReading, warnOfSkipped } from '../../formats/cloud-reader.js';
import { curveJson } from '../../formats/results/curve-json.js';
import { inSpace } from '../../formats/cad/export-curve.js';
import { readSeries } from '../../formats/clouds/read-series.js';
import { claimFolder } from '../../formats/results/result-folder.js';
import { curveStep } from '../../formats/cad/step.js';
import type { Units } from '../../formats/units.js';
import { writeWhole } from '../../formats/write-whole.js';
import { curveReport } from '../../view/report/curve-report.js';
import { count, figure } from '../../view/figures.js';
import { example, notNegative, unitsOption } from '../arguments.js';
import { readOptions, withCloudFlags, type CloudFlags } from '../cloud-options.js';
import { CUT_SHORT, searched, withSearchFlags } from '../search-flags.js';
import type { Terminal } from '../terminal.js';

interface CurveFlags extends CloudFlags, CurveOptions {
  readonly out: string;
  readonly force?: boolean;
  readonly units?: Units;
}

export function fitCurveCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('fit-curve')
    .description('fit a curve: a function y(x) to two columns, or a path to three')
    .argument('<file>', 'a table of points')
    .requiredOption('--out <dir>', 'the folder for the results')
    .option('--force', 'replace the results that are in the folder')
    .addOption(new Option('--method <method>', 'how to fit (default: b-age)').choices(CURVE_METHODS))
    .option('--knots <n>', 'the number of interior knots (default: chosen from the data)', notNegative)
    .option('--parametric', 'take two columns as a path, in the order of the rows')
    .addOption(unitsOption("what the file's numbers mean (default: as it says, or mm)"));
  withSearchFlags(withCloudFlags(command))
    .addHelpText('after', example('surfloop fit-curve profile.csv --method anneal --knots 5 --out out/profile'))
    .action((path: string, flags: CurveFlags) => fit(path, flags, terminal));
}

async function fit(path: string, flags: CurveFlags, terminal: Terminal): Promise<void> {
  const { out, force = false } = flags;
  claimFolder(out, force);
  const series = await readSeries(path, readOptions(flags));
  warnOfSkipped(terminal.log, path, series);
  const units = flags.units ?? series.units ?? 'mm';
  const result = await searched((signal) => fitCurveInSteps(series.points, { ...flags, signal }), terminal);
  const { curve, report } = result;
  const files = {
    'curve.json': curveJson({ curve, units }),
    'curve.step': curveStep(inSpace(curve), units, basename(path)),
    'report.json': `${JSON.stringify({ ...report, skipped: series.skipped, units }, null, 2)}\n`,
    'report.html': curveReport(basename(path), result, series.points),
  };
  writeWhole(new Map(Object.entries(files).map(([name, content]) => [join(out, name), content])));
  terminal.summary(`Fitted ${count(report.points)} points.`, {
    read: describeReading(series),
    curve: `${report.model} of degree ${report.degree} with ${report.interiorKnots.length} interior knots, by ${report.method}`,
    residual: `${figure(report.rms)} RMS, ${figure(report.maxDistance)} at most`,
    search: report.stopReason !== 'fitted' && CUT_SHORT[report.stopReason],
    results: out,
  });
}
