import type { ByteSource } from '../byte-source.js';
import type { CloudNotes } from '../cloud-reader.js';
import { SCALARS, type Scalar } from '../clouds/scalars.js';
import { wordLines } from '../text.js';
import { binaryHeights } from './read-binary.js';
import { gridPoints, heightOf, numberOf } from './read-grid.js';

/** By DataType, each with the value that stands for a bad point. Those of the floats are too large to pass for heights. */
const TYPES: readonly (readonly [Scalar, number?])[] = [
  [SCALARS.uint8, 2 ** 8 - 1],
  [SCALARS.uint16, 2 ** 16 - 1],
  [SCALARS.uint32, 2 ** 32 - 1],
  [SCALARS.float32],
  [SCALARS.int8, -(2 ** 7)],
  [SCALARS.int16, -(2 ** 15)],
  [SCALARS.int32, -(2 ** 31)],
  [SCALARS.float64],
];

interface Content {
  readonly counts: readonly number[];
  /** Of x, y and z, in metres. */
  readonly scales: readonly number[];
  readonly heights: Iterable<number>;
}

/** The surface data file of ISO 25178-71, and its forerunner from the BCR, as text or binary. It is read in micrometres. */
export function readSdf(source: ByteSource, notes: CloudNotes): Iterable<Float64Array> {
  const { counts, scales, heights } = source.peek(1).toString('latin1') === 'b' ? binary(source) : text(source);
  if (counts[1] === 1) throw source.error('it holds one profile, and no surface.');
  const [across, down, zFactor] = scales.map((metres) => Number((1e6 * metres).toPrecision(15)));
  const [x, y] = [across, down].map((step, axis) => ({ count: counts[axis], start: 0, step }));
  notes.units = 'um';
  return gridPoints(source, notes, { name: 'an SDF file', x, y, zFactor }, heights);
}

function text(source: ByteSource): Content {
  const [lines, keys] = [wordLines(source), new Map<string, string>()];
  for (let line; (line = lines.next().value) && !line.text.startsWith('*');) {
    if (line.number > 1000) throw source.error('its header does not end with a "*" in the first 1000 lines.');
    const [key, value] = line.text.split('=');
    keys.set(key.trim().toLowerCase(), value);
  }
  const stated = (key: string): number => numberOf(keys.get(key));
  const bad = TYPES.at(stated('datatype'))?.[1];
  function* heights(): Generator<number> {
    for (const { number, words } of lines) {
      for (const word of words) {
        if (word === '*') return;
        const height = heightOf(source, word, number);
        yield height === bad && height < 0 ? NaN : height;
      }
    }
  }
  return {
    counts: ['numpoints', 'numprofiles'].map(stated),
    scales: ['xscale', 'yscale', 'zscale'].map(stated),
    heights: heights(),
  };
}

/** After 42 bytes of names and dates come the two counts, which have 16 bits in version 1 and 32 in version 2. */
function binary(source: ByteSource): Content {
  const width = source.takeExactly(42, 'the header').toString('latin1', 5, 6) === '2' ? 4 : 2;
  const header = source.takeExactly(2 * width + 35, 'the header');
  const counts = [0, width].map((at) => header.readUIntLE(at, width));
  const scales = [0, 8, 16].map((at) => header.readDoubleLE(2 * width + at));
  const [compression, code] = header.subarray(2 * width + 32);
  if (compression !== 0) throw source.error('its header says that it is compressed. Save it with no compression.');
  if (code >= TYPES.length) throw source.error(`its header gives the DataType ${code}, which does not exist.`);
  const [type, bad] = TYPES[code];
  return { counts, scales, heights: binaryHeights(source, type, counts[0] * counts[1], (height) => height === bad) };
}
