import { z } from 'zod';
import { VOXEL, type Voxels } from '../../evidence/voxel-summary.js';
import type { Region } from '../../filter/region.js';
import { ByteSource } from '../byte-source.js';
import { UNITS, type Units } from '../units.js';

/** A source that sends the same points each time, and how many of them are in the voxels. */
interface Replayed {
  readonly source: string;
  readonly points: number;
  readonly placement?: string;
}

export interface SavedScan {
  readonly voxels: Voxels;
  /** How the latest points were brought into work coordinates. Version 1 does not say. */
  readonly placement?: string;
  readonly replayed?: Replayed;
  /** The sources of sittings before the latest. */
  readonly earlier?: readonly Replayed[];
}

/** All that a run's scanners have seen. */
export interface Checkpoint {
  readonly units: Units;
  readonly region: Region;
  /** Whether the scan came to its end. */
  readonly complete: boolean;
  readonly dropped: number;
  readonly noReturns?: number;
  readonly scans: readonly SavedScan[];
}

const FORMAT = 'surfloop-scan';
const VERSION = 2;
const MAX_HEADER = 1 << 16;

const count = z.int().min(0);
const side = z.int().min(1).max(4096);
const interval = z.tuple([z.number(), z.number()]);
const winding = z.object({ centre: interval, radius: z.number().positive() });
const stamp = z.object({ format: z.literal(FORMAT), version: z.number() });
const replayed = z.object({ source: z.string(), points: count, placement: z.string().optional() });
const header = z.object({
  units: z.enum(UNITS),
  region: z.object({ x: interval, y: interval, z: interval }),
  complete: z.boolean(),
  dropped: count,
  noReturns: count.optional(),
  scans: z.array(
    z.object({
      lattice: z.object({ columns: side, rows: side, thickness: z.number().positive(), winding: winding.optional() }),
      points: count,
      thinned: count.optional(),
      voxels: count,
      placement: z.string().optional(),
      replayed: replayed.optional(),
      earlier: z.array(replayed).optional(),
    }),
  ),
});

/** One line of JSON, and then each scanner's voxel records as little-endian doubles. */
export function checkpointPieces({ scans, ...run }: Checkpoint): Uint8Array[] {
  const summaries = scans.map(({ voxels: { lattice, points, thinned, records }, ...origin }) => ({
    lattice,
    points,
    thinned,
    voxels: records.length / VOXEL,
    ...origin,
  }));
  return [
    Buffer.from(`${JSON.stringify({ format: FORMAT, version: VERSION, ...run, scans: summaries })}\n`),
    ...scans.map(({ voxels: { records } }) => new Uint8Array(records.buffer, records.byteOffset, records.byteLength)),
  ];
}

export function takeCheckpoint(source: ByteSource): Checkpoint {
  let json: unknown;
  try {
    json = JSON.parse(source.take(source.peek(MAX_HEADER).indexOf('\n') + 1).toString());
  } catch {
    // Refused below.
  }
  const version = stamp.safeParse(json).data?.version ?? 0;
  if (version > VERSION)
    throw source.error(`it has format version ${version}, from a newer surfloop. Upgrade to open it.`);
  const saved = header.safeParse(json).data;
  if (!saved || version === 0) throw source.error('line 1 is not the header of a surfloop scan checkpoint.');
  const scans = saved.scans.map(({ lattice, points, thinned, voxels, ...origin }, k) => {
    const records = new Float64Array(Uint8Array.from(source.takeExactly(8 * VOXEL * voxels, `scan ${k + 1}`)).buffer);
    const fits = (value: number, at: number): boolean =>
      at % VOXEL === 0
        ? Number.isInteger(value) && value >= 0 && value < lattice.columns * lattice.rows
        : at % VOXEL === 2
          ? value >= 1
          : Math.abs(value) < 1e30;
    const bad = records.findIndex((value, at) => !fits(value, at));
    if (bad >= 0) throw source.error(`voxel ${Math.floor(bad / VOXEL) + 1} of scan ${k + 1} is damaged.`);
    return { voxels: { lattice, points, thinned, records }, ...origin };
  });
  return { ...saved, scans };
}

export function readCheckpoint(path: string): Checkpoint {
  const source = new ByteSource(path);
  try {
    return takeCheckpoint(source);
  } finally {
    source.close();
  }
}
