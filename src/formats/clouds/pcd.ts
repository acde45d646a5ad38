import type { Vec3 } from '../../linalg/vector.js';
import type { ByteSource } from '../byte-source.js';
import { BATCH_POINTS, finiteOnly, type CloudNotes, type ReaderOptions } from '../cloud-reader.js';
import { excerpt } from '../file-error.js';
import { withoutMarkers } from '../markers.js';
import { fixedRecords, readColumn, type Column } from './fixed-records.js';
import { MOST_EXPANSION, unpackLzf } from './lzf.js';
import { scalarNamed, viewOf } from './scalars.js';
import { scanRows, type RowFormat } from '../tables/scan-rows.js';
import { textNumber } from '../tables/table-numbers.js';
import { LineReader, peekText } from '../text.js';

interface Header {
  readonly count: number;
  /** Of a point, in bytes and in numbers. */
  readonly size: number;
  readonly width: number;
  /** x, y and z. */
  readonly columns: readonly (Column & { readonly place: number })[];
}

const DATA_LINE = /^[ \t]*DATA[ \t]+(\w+)[ \t]*(\r?\n|\r|$)/im;
const KINDS: Partial<Record<string, string>> = { F: 'float', I: 'int', U: 'uint' };

/** The Point Cloud Library's format, in all three encodings. The VIEWPOINT is not applied, as PCL does not apply it. */
export const readPcd = (source: ByteSource, notes: CloudNotes, { room }: ReaderOptions): Iterable<Float64Array> =>
  withoutMarkers(storedPoints(source, notes, room), notes);

function* storedPoints(source: ByteSource, notes: CloudNotes, room: ReaderOptions['room']): Generator<Float64Array> {
  const start = peekText(source);
  const data = DATA_LINE.exec(start);
  if (!data) throw source.error('the PCD header has no DATA line.');
  const header = parseHeader(source, start.slice(0, data.index));
  const encoding = data[1].toLowerCase();
  if (encoding === 'ascii') {
    yield* textPoints(source, header, notes);
    return;
  }

  const raw = DATA_LINE.exec(source.peek(4 * start.length).toString('latin1'));
  if (!raw) throw source.error('the header of this binary PCD file is not plain text.');
  source.take(raw.index + raw[0].length);
  if (encoding === 'binary') yield* fixedRecords(source, { ...header, name: 'point', little: true }, notes, room);
  else if (encoding === 'binary_compressed') yield* packedPoints(source, header, notes);
  else throw source.error(`the PCD header's DATA is ${excerpt(data[1])}, not ascii, binary or binary_compressed.`);
}

function parseHeader(source: ByteSource, text: string): Header {
  const entries = new Map(
    text
      .toUpperCase()
      .split(/[\r\n]+/)
      .map((line) => line.trim().split(/\s+/))
      .map(([key, ...values]) => [key, values]),
  );
  const counts = (key: string): number[] | undefined =>
    entries.get(key)?.map((word) => {
      if (!/^\d{1,12}$/.test(word))
        throw source.error(`the PCD header's ${key} has ${excerpt(word)}, which is not a count.`);
      return Number(word);
    });
  const names = entries.get('FIELDS') ?? entries.get('COLUMNS') ?? [];
  const [sizes, repeats, kinds] = [
    counts('SIZE') ?? names.map(() => 4),
    counts('COUNT') ?? names.map(() => 1),
    entries.get('TYPE') ?? names.map(() => 'F'),
  ];
  if ([sizes, repeats, kinds].some(({ length }) => length !== names.length)) {
    throw source.error("the PCD header's FIELDS, SIZE, TYPE and COUNT differ in length.");
  }
  const count = counts('POINTS')?.at(0) ?? (counts('WIDTH')?.at(0) ?? NaN) * (counts('HEIGHT')?.at(0) ?? 1);
  if (Number.isNaN(count)) throw source.error('the PCD header has neither POINTS nor WIDTH.');
  const before = (field: number, each?: readonly number[]): number =>
    repeats.slice(0, field).reduce((sum, repeat, k) => sum + repeat * (each?.[k] ?? 1), 0);
  const columns = ['X', 'Y', 'Z'].map((axis) => {
    const field = names.indexOf(axis);
    const type = scalarNamed(`${KINDS[kinds[field]] ?? ''}${8 * sizes[field]}`);
    if (!type || repeats[field] === 0) throw source.error(`the PCD header has no numeric field ${axis.toLowerCase()}.`);
    return { type, offset: before(field, sizes), place: before(field) };
  });
  return { count, size: before(names.length, sizes), width: before(names.length), columns };
}

function* textPoints(
  source: ByteSource,
  { count, width, columns }: Header,
  notes: CloudNotes,
): Generator<Float64Array> {
  const lines = new LineReader(source);
  for (const line of lines) if (DATA_LINE.test(line)) break;
  const readLine = (line: string, number: number): Vec3 | undefined => {
    const words = line.trim().split(/\s+/);
    if (words[0] === '') return undefined;
    const [x, y, z] = columns.map(({ place }) => textNumber(words[place]));
    if (words.length !== width || x === undefined || y === undefined || z === undefined)
      throw source.error(`line ${number} does not match the PCD header: ${excerpt(line)}.`);
    return [x, y, z];
  };
  const places = columns.map(({ place }) => place);
  const format = (): RowFormat => ({ delimiter: ' ', width, columns: places, mark: '.', hasWords: true });
  const read = yield* scanRows(lines, notes, { readLine, format });
  if (read < count)
    throw source.error(`the file ends at line ${lines.count}, after ${read} of ${count} points. It is cut short.`);
}

/** Each field's values lie together, so the whole file has to be unpacked before its first point is known. */
function* packedPoints(
  source: ByteSource,
  { count, size, columns }: Header,
  notes: CloudNotes,
): Generator<Float64Array> {
  const sizes = source.takeExactly(8, 'the sizes of the packed points');
  const [packedSize, fullSize, start] = [sizes.readUInt32LE(0), sizes.readUInt32LE(4), source.position];
  if (fullSize !== count * size || fullSize > MOST_EXPANSION * packedSize) {
    throw source.error(
      `at byte ${start - 8}, ${packedSize} bytes claim to unpack to ${fullSize}, where the header needs ${count * size}.`,
    );
  }
  const packed = source.takeExactly(packedSize, 'the packed points');
  const bytes = new Uint8Array(fullSize);
  const fault = unpackLzf(packed, bytes);
  if (fault !== undefined) throw source.error(`the packed points are damaged at byte ${start + fault}.`);
  for (let index = 0; index < count; index += BATCH_POINTS) {
    const points = new Float64Array(3 * Math.min(BATCH_POINTS, count - index));
    columns.forEach(({ type, offset }, axis) =>
      readColumn(viewOf(bytes), { type, offset: offset * count + index * type.size }, type.size, true, points, axis),
    );
    yield finiteOnly(points, notes, 'point', index + 1);
  }
}
