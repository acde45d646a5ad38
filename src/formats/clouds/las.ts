import type { ByteSource } from '../byte-source.js';
import { finiteOnly, type CloudNotes } from '../cloud-reader.js';
import { fixedRecords } from './fixed-records.js';
import { unpackLaz, type LasLayout } from './laz.js';
import { SCALARS } from './scalars.js';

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
  if (!isPacked) source.skip(layout.start, 'the records before the points');
  const columns = [0, 4, 8].map((offset) => ({ type: SCALARS.int32, offset }));
  let first = 1;
  for await (const counts of isPacked
    ? unpackLaz(source, layout)
    : fixedRecords(source, { ...layout, name: 'point', little: true, columns }, notes)) {
    for (let at = 0; at < counts.length; at++) counts[at] = counts[at] * scales[at % 3] + offsets[at % 3];
    yield finiteOnly(counts, notes, 'point', first);
    first += counts.length / 3;
  }
}
