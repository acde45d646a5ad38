import { basename } from 'node:path';
import { Option, type Command } from 'commander';
import { parseNetSize, type NetSize } from '../estimate/net.js';
import type { Axis } from '../fit/base-plane.js';
import { FIT_METHODS, fitSurface, type FitMethod } from '../fit/fit-surface.js';
import { claimFolder } from '../formats/result-folder.js';
import { UNITS, type Units } from '../formats/units.js';
import { count, figure, percent } from '../view/figures.js';
import { example, positive } from './arguments.js';
import { prepareCloud, withPrepareFlags, type PrepareFlags } from './prepare-cloud.js';
import { saveResult } from './save-result.js';
import type { Terminal } from './terminal.js';

interface FitFlags extends PrepareFlags {
  readonly out: string;
  readonly force?: boolean;
  readonly net?: NetSize;
  readonly method: FitMethod;
  readonly up?: Axis;
  readonly units?: Units;
  readonly sigma?: number;
  readonly keepOutliers?: boolean;
}

export function fitCommand(program: Command, terminal: Terminal): void {
  withPrepareFlags(program.command('fit'))
    .description('fit a surface to stored points')
    .argument('<cloud...>', 'point files, taken as one cloud')
    .requiredOption('--out <dir>', 'the folder for the results')
    .option('--force', 'replace the results that are in the folder')
    .option('--net <UxV>', 'control points along each side (default: chosen from the data)', parseNetSize)
    .addOption(new Option('--method <method>', 'how to fit').choices(FIT_METHODS).default('dynamic'))
    .addOption(new Option('--up <axis>', "the base plane's normal (default: from the cloud)").choices(['x', 'y', 'z']))
    .addOption(
      new Option('--units <units>', "what the file's numbers mean (default: as it says, or mm)").choices(UNITS),
    )
    .option('--sigma <length>', 'one standard deviation of a point (default: estimated)', positive)
    .option('--keep-outliers', 'do not leave out points that lie far off while their neighbours do not')
    .addHelpText('after', example('surfloop fit scan.ply --net 40x30 --units m --out out/scan'))
    .action((paths: string[], flags: FitFlags) => fit(paths, flags, terminal));
}

async function fit(paths: readonly string[], flags: FitFlags, terminal: Terminal): Promise<void> {
  const { out, force = false } = flags;
  claimFolder(out, force);
  const { points, skipped, filtered, units: stated } = await prepareCloud(paths, flags, terminal);
  const units = flags.units ?? stated ?? 'mm';
  const result = fitSurface(points, {
    ...flags,
    inPlace: true,
    onProgress: (share) => terminal.progress(`fitting  ${percent(share)}`),
  });
  const report = { ...result.report, skipped, filtered };
  const settings = {
    files: paths.map((path) => basename(path)),
    ...result.trace.settings,
    knn: flags.knn,
    voxel: flags.voxel,
    crop: flags.crop,
  };
  saveResult(out, { ...result, report, trace: { ...result.trace, settings } }, { units, force });
  for (const warning of report.warnings) terminal.log.warn(warning);
  terminal.summary(`Fitted ${count(report.points)} points.`, {
    net: `${report.net.join(' x ')} control points, by the ${report.fallback ?? report.method} method${report.fallback ? `, which suits them better than ${report.method}` : ''}`,
    rejected: report.rejected > 0 && `${count(report.rejected)} strays, which --keep-outliers would keep`,
    distance: `${figure(report.rms)} ${units} RMS, ${figure(report.maxDistance)} ${units} at most`,
    noise: `${figure(report.sigma)} ${units}${flags.sigma === undefined ? ', estimated' : ''}`,
    misfit: report.misfit > 0 && `${figure(report.misfit)} ${units} RMS of shape is finer than the net`,
    filtered: filtered > 0 && `${count(filtered)} points were taken away first`,
    trimmed: result.outline && 'to the outline of the points',
    results: out,
  });
}
