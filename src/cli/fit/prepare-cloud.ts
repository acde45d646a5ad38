import { InvalidArgumentError, type Command } from 'commander';
import type { Interval, Region } from '../../filter/region.js';
import { crop, dropIsolated, VoxelFilter } from '../../fit/cloud/cloud-filters.js';
import { describeReading, warnOfSkipped, type CloudNotes } from '../../formats/cloud-reader.js';
import { bytesIn, PointStore } from '../../formats/clouds/point-store.js';
import { streamCloud } from '../../formats/clouds/read-cloud.js';
import { excerpt } from '../../formats/file-error.js';
import { MILLIMETRES, type Units } from '../../formats/units.js';
import { InputError } from '../../input-error.js';
import { count } from '../../view/figures.js';
import { natural, notNegative, positive } from '../arguments.js';
import { readOptions, withCloudFlags, type CloudFlags } from '../cloud-options.js';
import type { Terminal } from '../terminal.js';

export interface PrepareFlags extends CloudFlags {
  readonly crop?: Region;
  readonly knn?: readonly [neighbours: number, deviations: number];
  readonly voxel?: number;
}

export interface PreparedCloud {
  readonly points: Float64Array;
  /** If a file states them. */
  readonly units?: Units;
  /** How each file was read, a line each. */
  readonly reading: string;
  /** Rows or records with no usable point. */
  readonly skipped: number;
  /** For ROS recordings: the points that had no transform, and the frame that the others are in. */
  readonly dropped?: number;
  readonly frame?: string;
  /** Points that the crop and the filters took away. */
  readonly filtered: number;
}

export const withPrepareFlags = (command: Command): Command =>
  withCloudFlags(command)
    .option('--crop <x0,x1,y0,y1,z0,z1>', 'keep the points in this box; an empty or missing limit is open', parseCrop)
    .option(
      '--knn <k[,deviations]>',
      'drop the points that are unusually far from their k nearest (default: by 2 deviations)',
      parseKnn,
    )
    .option('--voxel <length>', 'put one point in place of all those in each cube of this side', positive);

function parseCrop(text: string): Region {
  const words = text.split(',').map((word) => word.trim());
  const limit = (k: number): number => (words.at(k) ? Number(words[k]) : k % 2 === 0 ? -Infinity : Infinity);
  const [x, y, z] = [0, 2, 4].map((k): Interval => [limit(k), limit(k + 1)]);
  if (words.length > 6 || words.length % 2 === 1 || ![x, y, z].every(([low, high]) => low < high)) {
    throw new InvalidArgumentError('It must be a low and a high limit for x, then y, then z, as in 0,50,,,-5,5.');
  }
  return { x, y, z };
}

function parseKnn(text: string): [number, number] {
  const [neighbours, deviations = '2'] = text.split(',');
  if (natural(neighbours) > 200) throw new InvalidArgumentError('It must be at most 200 neighbours.');
  return [natural(neighbours), notNegative(deviations)];
}

/** Reads files as one cloud, in the first units that any of them states, and then crops, cleans and thins it. */
export async function prepareCloud(
  paths: readonly string[],
  flags: PrepareFlags,
  terminal: Terminal,
): Promise<PreparedCloud> {
  const { knn, voxel } = flags;
  const store = voxel !== undefined && !knn ? new VoxelFilter(voxel) : new PointStore(bytesIn(paths));
  const room = store instanceof PointStore && !flags.crop ? (length: number) => store.room(length) : undefined;
  let [units, read, skipped]: [Units | undefined, number, number] = [undefined, 0, 0];
  let [dropped, frame]: [number?, string?] = [];
  const readings: string[] = [];
  for (const path of paths) {
    const notes: CloudNotes = { skipped: 0 };
    for await (const batch of streamCloud(path, notes, { ...readOptions(flags), room })) {
      terminal.progress(`reading  ${count((read += batch.length / 3))} points`);
      const factor = (units ??= notes.units) && notes.units ? MILLIMETRES[notes.units] / MILLIMETRES[units] : 1;
      const points = factor === 1 ? batch : batch.map((value) => factor * value);
      store.add(flags.crop ? crop(points, flags.crop) : points);
    }
    warnOfSkipped(terminal.log, path, notes);
    readings.push(`${paths.length > 1 ? `${path} ` : ''}${describeReading(notes)}`);
    skipped += notes.skipped;
    if (notes.frame === undefined) continue;
    if ((frame ??= notes.frame) !== notes.frame) {
      throw new InputError(
        `${path}: its points are in the frame ${excerpt(notes.frame)}, and those before it in ${excerpt(frame)}. ` +
          'Name one with --frame, or merge the recordings if only the first has /tf_static.',
      );
    }
    dropped = (dropped ?? 0) + (notes.dropped ?? 0);
  }
  let { points } = store;
  if (points.length === 0)
    throw new InputError(
      `None of the ${count(read)} points lies in the --crop box. "surfloop info" shows where they are.`,
    );
  if (knn) points = dropIsolated(points, ...knn);
  if (knn && voxel !== undefined) ({ points } = new VoxelFilter(voxel).add(points));
  return { points, units, reading: readings.join('\n'), skipped, dropped, frame, filtered: read - points.length / 3 };
}
