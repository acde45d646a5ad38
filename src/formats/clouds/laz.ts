import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { ByteSource } from '../byte-source.js';
import { BATCH_POINTS } from '../cloud-reader.js';
import { withoutHandlers } from './without-handlers.js';

export interface LasLayout {
  /** The byte at which the points start. */
  readonly start: number;
  readonly size: number;
  readonly count: number;
}

interface LazPerf {
  readonly HEAPU8: Uint8Array;
  _malloc(bytes: number): number;
  LASZip: new () => { open(file: number, length: number): void; getPoint(target: number): void };
}

/** The decoder holds the whole file. */
const MAX_BYTES = 2 ** 30;
const BLOCK_BYTES = 1 << 19;
/** No real file packs more points than this into a byte. */
const POINTS_PER_BYTE = 100;

/** A decoder of its own for each file, so that a damaged one spoils nothing and its memory is given back. */
async function freshDecoder(): Promise<LazPerf> {
  const require = createRequire(import.meta.url);
  const { createLazPerf } = require('laz-perf') as { createLazPerf: (options: object) => Promise<LazPerf> };
  const quiet = (): undefined => undefined;
  const wasmBinary = readFileSync(require.resolve('laz-perf/lib/node/laz-perf.wasm'));
  return withoutHandlers(() => createLazPerf({ wasmBinary, print: quiet, printErr: quiet }));
}

/** The decoder believes the counts that it is given, so they are held against the file's length first. */
function checkClaims(source: ByteSource, file: Buffer, { start, count }: LasLayout): void {
  const stated = start + 8 <= file.length ? Number(file.readBigInt64LE(start)) : Infinity;
  const table = stated === -1 ? Number(file.readBigInt64LE(file.length - 8)) : stated;
  if (!(table > start && table + 8 <= file.length))
    throw source.error(`the file ends at byte ${file.length}, before its chunk table. It is cut short.`);
  if (file.readUInt32LE(table + 4) > file.length / 20)
    throw source.error(`the chunk table at byte ${table} is damaged.`);
  if (file.readUInt32LE(100) > start / 54)
    throw source.error('byte 100 of the LAS header claims more records than fit before the points.');
  if (count > POINTS_PER_BYTE * file.length)
    throw source.error(`the header claims ${count} points, which ${file.length} bytes cannot hold.`);
}

/** The records of a LAZ file's points, at most a batch at a time. */
export async function* unpackLaz(source: ByteSource, layout: LasLayout): AsyncGenerator<Uint8Array> {
  const file = (source.size ?? 0) < MAX_BYTES ? source.take(MAX_BYTES) : undefined;
  if (!file || file.length === MAX_BYTES)
    throw source.error('a LAZ file may have 1 GB at most. Unpack it to LAS, with laszip or pdal translate.');
  checkClaims(source, file, layout);
  const decoder = await freshDecoder();
  // The decoder may write a longer record than a damaged header claims.
  const [block, copy] = [decoder._malloc(BLOCK_BYTES + (1 << 17)), decoder._malloc(file.length)];
  decoder.HEAPU8.set(file, copy);
  const zip = new decoder.LASZip();
  for (let done = 0; done < layout.count;) {
    const length = layout.size * Math.min(BATCH_POINTS, layout.count - done, Math.floor(BLOCK_BYTES / layout.size));
    try {
      if (done === 0) zip.open(copy, file.length);
      for (let at = 0; at < length; at += layout.size, done++) zip.getPoint(block + at);
    } catch {
      throw source.error(`the packed points are damaged, at point ${done + 1} of ${layout.count}.`);
    }
    yield decoder.HEAPU8.subarray(block, block + length);
  }
}
