import type { ByteSource } from '../byte-source.js';
import { addWarning, Batcher, countSkipped, scaleAxes, type CloudNotes } from '../cloud-reader.js';
import { MarkerSieve } from '../markers.js';
import { commonUnits } from '../units.js';
import { recordBlocks } from './fixed-records.js';
import { lasUnits } from './las-units.js';
import { unpackLaz, type LasLayout } from './laz.js';
import { viewOf } from './scalars.js';

/** The public header of LAS 1.0 to 1.3 has at least the first of these lengths, and that of 1.4 the second. */
const [SHORT_HEADER, LONG_HEADER] = [227, 375];

/** LAS 1.0 to 1.4 with any point format, and the same packed as LAZ. */
export async function* readLas(source: ByteSource, notes: CloudNotes): AsyncGenerator<Float64Array> {
  const header = Buffer.from(source.peek(LONG_HEADER));
  if (header.length < SHORT_HEADER) source.takeExactly(SHORT_HEADER, 'the LAS header');
  const isLong = header[25] >= 4 && header.length === LONG_HEADER;
  const layout: LasLayout = {
    start: header.readUInt32LE(96),
    size: header.readUInt16LE(105),
    count: (isLong ? Number(header.readBigUInt64LE(247)) : 0) || header.readUInt32LE(107),
  };
  const [scales, offsets] = [131, 155].map((at) => [0, 1, 2].map((axis) => header.readDoubleLE(at + 8 * axis)));
  if (header[24] !== 1)
    throw source.error(`byte 24 gives LAS version ${header[24]}.${header[25]}, which does not exist.`);
  if (layout.start < SHORT_HEADER)
    throw source.error(`byte 96 of the LAS header puts the points at byte ${layout.start}, inside it.`);
  if (layout.size < 20)
    throw source.error(`byte 105 of the LAS header gives a point ${layout.size} bytes, which is too few.`);
  if (!scales.every((scale) => Math.abs(scale) > 0)) throw source.error('byte 131 of the LAS header has a scale of 0.');

  const isPacked = header[104] >= 64;
  const { across, up = across, inDegrees } = lasUnits(source, header, isLong);
  const { units, factors } = commonUnits([across, across, up]);
  notes.units = units;
  notes.format = `${isPacked ? 'LAZ' : 'LAS'} 1.${header[25]}`;
  if (inDegrees) addWarning(notes, 'its x and y are degrees, and no lengths. Project it first, with "pdal translate".');
  // The Withheld flag is in byte 15 of a record. In LAS 1.0 that byte is all class.
  const withheld = header[104] % 64 >= 6 ? 4 : header[25] > 0 ? 128 : 0;

  const [sieve, batcher] = [new MarkerSieve(notes), new Batcher(notes, 'point')];
  let number = 0;
  for await (const records of isPacked ? unpackLaz(source, layout) : plainRecords(source, layout)) {
    const view = viewOf(records);
    const coordinate = (at: number, axis: number): number =>
      view.getInt32(at + 4 * axis, true) * scales[axis] + offsets[axis];
    for (let at = 0; at < records.length; at += layout.size) {
      number++;
      if (records[at + 15] & withheld) {
        countSkipped(notes, 'point', number);
        notes.withheld = (notes.withheld ?? 0) + 1;
      } else batcher.add(coordinate(at, 0), coordinate(at, 1), coordinate(at, 2), number);
    }
    for (const batch of sieve.push(batcher.flush())) yield scaleAxes(batch, factors);
  }
  for (const batch of sieve.end()) yield scaleAxes(batch, factors);
}

function plainRecords(source: ByteSource, { start, size, count }: LasLayout): Iterable<Uint8Array> {
  source.skip(start, 'the records before the points');
  return recordBlocks(source, { name: 'point', count, size });
}
