import type { ByteSource } from '../byte-source.js';
import { addWarning, type CloudNotes, type ReadOptions } from '../cloud-reader.js';
import { SCALARS } from '../clouds/scalars.js';
import { excerpt } from '../file-error.js';
import { wordLines, type WordLine } from '../text.js';
import { commonUnits, unitNamed } from '../units.js';
import { binaryHeights } from './read-binary.js';
import { chooseChannel, gridPoints, numberOf, rowOfHeights } from './read-grid.js';
import { parseGwyObject, type GwyObject } from './read-gwy-object.js';

/** These files are held whole. */
const MAX_MEGABYTES = 256;
const HEIGHT_CHANNEL = /^(topo|height|z[ _-]?(sensor|axis|height)?$)/i;

/** An image of heights. Its size spans whole pixels, so its pitch is its size over its count. */
interface Channel {
  readonly name: string;
  readonly counts: readonly number[];
  readonly sizes: readonly number[];
  readonly offsets?: readonly number[];
  /** The names of the units of x, y and z. */
  readonly units: readonly (string | undefined)[];
  readonly heights: Iterable<number>;
}

/** The chosen one of the channels whose values are lengths. */
function channelPoints(
  source: ByteSource,
  notes: CloudNotes,
  all: readonly Channel[],
  options: ReadOptions,
): Iterable<Float64Array> {
  const lengths = all.filter(({ units }) => units.every((unit) => !unit || unitNamed(unit)));
  const stated = lengths.filter(({ units }) => units[2] || options.channel);
  if (lengths.length === 0) {
    const unit = all.at(0)?.units.find((name) => name && !unitNamed(name));
    throw source.error(
      `it has no channel of heights${unit ? `: ${excerpt(all[0].name)} is in ${excerpt(unit)}` : ''}.`,
    );
  }
  const channel = chooseChannel(source, stated.length > 0 ? stated : lengths, options, HEIGHT_CHANNEL);
  const { name, counts, sizes, offsets, heights } = channel;
  const { units, factors } = commonUnits(channel.units.map(unitNamed));
  if (units && !channel.units[2])
    addWarning(notes, 'its heights have no unit, and were taken to be in that of its width.');
  const [x, y] = counts.map((count, axis) => ({
    count,
    start: factors[axis] * (offsets?.[axis] ?? 0),
    step: (factors[axis] * sizes[axis]) / count,
  }));
  notes.units = units;
  return gridPoints(
    source,
    notes,
    { name: `the Gwyddion channel ${excerpt(name)}`, x, y, zFactor: factors[2] },
    heights,
  );
}

/** The ASCII matrix. Its labels are in the user's language, so the four comments above each channel are known by their order. */
export function readGwyddionText(source: ByteSource, notes: CloudNotes, options: ReadOptions): Iterable<Float64Array> {
  source.peekAll(MAX_MEGABYTES);
  const blocks: { header: string[]; rows: Float64Array[] }[] = [];
  const add = ({ text, words, number }: WordLine): void => {
    let block = blocks.at(-1);
    if (!block || (text.startsWith('#') && block.rows.length > 0)) blocks.push((block = { header: [], rows: [] }));
    if (text.startsWith('#')) block.header.push(text.replace(/^[^:：]*[:：]/, '').trim());
    else
      block.rows.push(Float64Array.from(rowOfHeights(source, words, block.rows.at(0)?.length ?? words.length, number)));
  };
  for (const line of wordLines(source)) add(line);
  const channels = blocks
    .filter(({ rows }) => rows.length > 0)
    .map(({ header: [name, width = '', height = '', unit = ''], rows }): Channel => {
      const sides = [width, height].map((side) => /^([-+\d.,]+(?:e[-+]?\d+)?)\s*(.*)/i.exec(side));
      return {
        name,
        counts: [rows[0].length, rows.length],
        sizes: sides.map((side) => numberOf(side?.[1])),
        units: [...sides.map((side) => side?.[2]), unit],
        heights: (function* (): Generator<number> {
          for (const row of rows) yield* row;
        })(),
      };
    });
  return channelPoints(source, notes, channels, options);
}

/** The Simple Field, `.gsf`: lines of keys, zeros up to a multiple of four bytes, and floats. */
export function readGsf(source: ByteSource, notes: CloudNotes, options: ReadOptions): Iterable<Float64Array> {
  const end = source.peek(1 << 16).indexOf(0);
  if (end < 0) throw source.error('its header does not end in the first 64 kB.');
  const header = source.take(end + 4 - (end % 4)).toString('utf8', 0, end);
  const stated = (key: string): string | undefined => new RegExp(`^${key} *=(.*)`, 'm').exec(header)?.[1].trim();
  const pair = (key: string, usual?: string): number[] =>
    ['X', 'Y'].map((axis) => numberOf(stated(axis + key) ?? usual));
  const counts = pair('Res');
  const channel = {
    name: stated('Title') ?? '',
    counts,
    sizes: pair('Real', '1'),
    offsets: pair('Offset', '0'),
    units: ['XYUnits', 'XYUnits', 'ZUnits'].map(stated),
    heights: binaryHeights(source, SCALARS.float32, counts[0] * counts[1]),
  };
  return channelPoints(source, notes, [channel], options);
}

/** Gwyddion's own `.gwy`, whose channels are the fields named /0/data, /1/data and so on. */
export function readGwy(source: ByteSource, notes: CloudNotes, options: ReadOptions): Iterable<Float64Array> {
  const file = parseGwyObject(source, source.peekAll(MAX_MEGABYTES), 4);
  const channels = [...file].flatMap(([key, field]): Channel[] => {
    if (!/^\/\d+\/data$/.test(key) || !(field instanceof Map)) return [];
    const pair = (name: string): number[] => ['x', 'y'].map((axis) => Number(field.get(axis + name) ?? 0));
    const textOf = (object: GwyObject | undefined, name: string): string | undefined => {
      const value = object?.get(name);
      return typeof value === 'string' ? value : undefined;
    };
    const units = ['xy', 'xy', 'z'].map((axes) => field.get(`si_unit_${axes}`));
    const data = field.get('data');
    return [
      {
        name: textOf(file, `${key}/title`) ?? key,
        counts: pair('res'),
        sizes: pair('real'),
        offsets: pair('off'),
        units: units.map((unit) => textOf(unit instanceof Map ? unit : undefined, 'unitstr')),
        heights: (function* (): Generator<number> {
          if (data instanceof Buffer) for (let at = 0; at + 8 <= data.length; at += 8) yield data.readDoubleLE(at);
        })(),
      },
    ];
  });
  return channelPoints(source, notes, channels, options);
}
