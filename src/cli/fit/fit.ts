import { basename } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { parseNetSize } from '../../filter/net.js';
import { fitFaces, type FacesFit } from '../../fit/fit-faces.js';
import { FIT_METHODS, fitSurfaceInSteps, type FitOptions } from '../../fit/fit-surface.js';
import { WEIGHTINGS } from '../../fit/paper/point-projection.js';
import { fitWrap, type WrapOptions } from '../../fit/wrap/fit-wrap.js';
import { excerpt } from '../../formats/file-error.js';
import { listingOf } from '../../formats/results/face-listing.js';
import { claimFolder } from '../../formats/results/result-folder.js';
import type { Units } from '../../formats/units.js';
import { InputError } from '../../input-error.js';
import { isClosed } from '../../spline/closed.js';
import { count, figure, percent } from '../../view/figures.js';
import { example, positive, unitsOption } from '../arguments.js';
import { faceRows } from '../face-rows.js';
import { prepareCloud, withPrepareFlags, type PrepareFlags } from './prepare-cloud.js';
import { saveResult } from '../../run/save-result.js';
import { CUT_SHORT, searched, withSearchFlags } from '../search-flags.js';
import type { Terminal } from '../terminal.js';

interface FitFlags extends PrepareFlags, FitOptions {
  readonly out: string;
  readonly force?: boolean;
  readonly faces?: boolean;
  readonly wrap?: WrapOptions['axis'] | true;
  readonly units?: Units;
}

/** These say how one surface is fitted. */
const ONE_SURFACE_FLAGS = [
  'net',
  'method',
  'keepOutliers',
  'grid',
  'weighting',
  'model',
  'variant',
  'criterion',
  'sequential',
];

export function fitCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('fit')
    .description('fit a surface to stored points')
    .argument('<cloud...>', 'point files, taken as one cloud')
    .requiredOption('--out <dir>', 'the folder for the results')
    .option('--force', 'replace the results that are in the folder')
    .addOption(
      new Option(
        '--faces',
        'divide the cloud at steps and creases, seen along z or --up, and leave out its table',
      ).conflicts(ONE_SURFACE_FLAGS),
    )
    .addOption(
      new Option('--wrap [axis]', 'fit round an axis: x, y, z or a direction I,J,K (default: found, and it may bend)')
        .argParser(parseAxis)
        .conflicts(['faces', 'up', ...ONE_SURFACE_FLAGS.filter((flag) => !['net', 'keepOutliers'].includes(flag))]),
    )
    .option('--net <UxV>', 'control points along each side (default: chosen from the data)', parseNetSize)
    .addOption(new Option('--method <method>', 'how to fit (default: dynamic)').choices(FIT_METHODS))
    .addOption(new Option('--up <axis>', "the base plane's normal (default: from the cloud)").choices(['x', 'y', 'z']))
    .addOption(unitsOption("what the file's numbers mean (default: as it says, or mm)"))
    .option('--sigma <length>', 'one standard deviation of a point (default: estimated)', positive)
    .option('--keep-outliers', 'do not leave out points that lie far off while their neighbours do not')
    .option('--grid <ROWSxCOLS>', 'for b-age and anneal: the points are a grid, row after row', parseGrid)
    .addOption(new Option('--weighting <name>', 'for mba-projection (default: line)').choices(Object.keys(WEIGHTINGS)));
  withSearchFlags(withPrepareFlags(command))
    .addHelpText('after', example('surfloop fit scan.ply --net 40x30 --units m --out out/scan'))
    .action((paths: string[], flags: FitFlags) => fit(paths, flags, terminal));
}

function parseGrid(text: string): [number, number] {
  const match = /^\s*(\d+)\s*[x×]\s*(\d+)\s*$/i.exec(text);
  if (!match) throw new InvalidArgumentError('It must be rows and columns, as in 45x55.');
  return [Number(match[1]), Number(match[2])];
}

function parseAxis(text: string): WrapOptions['axis'] {
  if (text === 'x' || text === 'y' || text === 'z') return text;
  const [i, j, k, ...more] = text.split(',').map((field) => (field.trim() === '' ? NaN : Number(field)));
  if (more.length > 0 || !(Math.hypot(i, j, k) > 0))
    throw new InvalidArgumentError('It must be x, y, z or a direction such as 0,1,1. Name the cloud before --wrap.');
  return [i, j, k];
}

async function fit(paths: readonly string[], flags: FitFlags, terminal: Terminal): Promise<void> {
  const { out, force = false } = flags;
  if (flags.grid && (flags.crop ?? flags.knn ?? flags.voxel))
    throw new InputError('A grid needs all its points, so it cannot be cropped or filtered.');
  claimFolder(out, force);
  const {
    points,
    skipped,
    dropped,
    frame,
    filtered,
    reading,
    units: stated,
  } = await prepareCloud(paths, flags, terminal);
  const units = flags.units ?? stated ?? 'mm';
  const onProgress = (share: number): void => terminal.progress(`fitting  ${percent(share)}`);
  const result: FacesFit = flags.faces
    ? fitFaces(points, { up: flags.up, sigma: flags.sigma, onProgress })
    : flags.wrap
      ? fitWrap(points, { ...flags, axis: flags.wrap === true ? undefined : flags.wrap, onProgress })
      : await searched(
          (signal) => fitSurfaceInSteps(points, { ...flags, inPlace: true, onProgress, signal }),
          terminal,
        );
  const report = { ...result.report, skipped, filtered, ...(dropped !== undefined && { dropped }) };
  const settings = {
    files: paths.map((path) => basename(path)),
    ...result.trace.settings,
    knn: flags.knn,
    voxel: flags.voxel,
    crop: flags.crop,
    pitch: flags.pitch,
    topic: flags.topic,
    frame,
  };
  saveResult(out, { ...result, report, trace: { ...result.trace, settings } }, { units, force });
  for (const warning of report.warnings) terminal.log.warn(warning);
  terminal.summary(`Fitted ${count(report.points)} points.`, {
    read: reading,
    ...(result.faces && faceRows(listingOf(result.faces, result.leftOut), units)),
    net:
      !result.faces &&
      `${report.net.join(' x ')} control points, by the ${report.fallback ?? report.method} method${report.fallback ? `, which suits them better than ${report.method}` : ''}`,
    rejected:
      report.rejected > 0 &&
      `${count(report.rejected)} ${result.faces ? 'points are strays, or on no face' : 'strays, which --keep-outliers would keep'}`,
    distance: `${figure(report.rms)} ${units} RMS, ${figure(report.maxDistance)} ${units} at most`,
    noise: `${figure(report.sigma)} ${units}${flags.sigma === undefined ? ', estimated' : ''}`,
    misfit: report.misfit > 0 && `${figure(report.misfit)} ${units} RMS of shape is finer than the net`,
    filtered: filtered > 0 && `${count(filtered)} points were taken away first`,
    frame: frame && excerpt(frame),
    dropped: dropped ? `${count(dropped)} points had no transform` : undefined,
    wrapped:
      flags.wrap && (isClosed(result.estimate.surface) ? 'all the way round, with no seam' : 'part of the way round'),
    trimmed: !result.faces && result.outline && 'to the outline of the points',
    search: report.cutShort && CUT_SHORT[report.cutShort],
    results: out,
  });
}
