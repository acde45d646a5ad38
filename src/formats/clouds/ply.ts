import type { Vec3 } from '../../linalg/vector.js';
import type { ByteSource } from '../byte-source.js';
import { Batcher, fan, type CloudNotes, type ReaderOptions } from '../cloud-reader.js';
import { excerpt } from '../file-error.js';
import { withoutMarkers } from '../markers.js';
import { fixedRecords } from './fixed-records.js';
import { parsePlyHeader, takeHeaderLines, type PlyElement, type PlyHeader } from './ply-header.js';
import { viewOf, type Scalar } from './scalars.js';
import { LineReader, peekText } from '../text.js';
import { scanRows, type RowFormat } from '../tables/scan-rows.js';

/**
 * Reads an element's next record into `values`: a number for each scalar property. Lists are passed over,
 * but for a face's corners, which go to `corners`.
 */
type RecordReader = (element: PlyElement, index: number, values: Float64Array, corners: number[]) => void;

interface Opened {
  readonly header: PlyHeader;
  readonly readRecord: RecordReader;
  /** For text: reads all the vertices at once, if nothing after them is wanted. */
  readonly scan?: (vertices: PlyElement, axes: readonly number[], notes: CloudNotes) => Generator<Float64Array, void>;
}

const CORNERS = /^vertex_ind(ex|ices)$/;

/** PLY in all three encodings, in float64. */
export function readPly(source: ByteSource, notes: CloudNotes, options: ReaderOptions): Iterable<Float64Array> {
  const opened = /^\s*format\s+ascii/m.test(peekText(source)) ? openAscii(source) : openBinary(source);
  const vertices = plyVertices(source, notes, options, opened);
  // A mesh may have a corner at the origin, once for each of its faces.
  const isMesh = opened.header.elements.some(({ name, count }) => name === 'face' && count > 0);
  return isMesh || options.dimensions ? vertices : withoutMarkers(vertices, notes);
}

function* plyVertices(
  source: ByteSource,
  notes: CloudNotes,
  options: ReaderOptions,
  { header, readRecord, scan }: Opened,
): Generator<Float64Array, void> {
  const vertices = header.elements.find(({ name }) => name === 'vertex');
  if (!vertices) throw source.error('the PLY header declares no vertex element.');
  const axes = ['x', 'y', 'z'].map((axis) => {
    const index = vertices.properties.findIndex(({ name, length }) => name === axis && !length);
    if (index < 0) throw source.error(`the PLY vertices have no ${axis} property.`);
    return index;
  });

  const batcher = new Batcher(notes, 'vertex');
  const last = header.elements.findLastIndex(
    ({ name, count }) => name === 'vertex' || (name === 'face' && count > 0 && options.onTriangle),
  );
  for (const element of header.elements.slice(0, last + 1)) {
    const isFlat = element === vertices && !element.properties.some(({ length }) => length);
    if (isFlat && scan && element === header.elements[last]) return yield* scan(element, axes, notes);
    if (isFlat && !scan) {
      const { count, properties } = element;
      const offsetOf = (k: number): number => properties.slice(0, k).reduce((sum, { type }) => sum + type.size, 0);
      const columns = axes.map((k) => ({ type: properties[k].type, offset: offsetOf(k) }));
      const little = header.encoding === 'binary_little_endian';
      const layout = { name: 'vertex', count, size: offsetOf(properties.length), little, columns };
      yield* fixedRecords(source, layout, notes, element === header.elements[last] ? options.room : undefined);
      continue;
    }
    const values = new Float64Array(element.properties.length);
    for (let index = 0; index < element.count && values.length > 0; index++) {
      const corners: number[] = [];
      readRecord(element, index, values, corners);
      if (element.name === 'face') fan(corners, options);
      if (element === vertices && batcher.add(values[axes[0]], values[axes[1]], values[axes[2]], index + 1)) {
        yield batcher.flush();
      }
    }
  }
  yield batcher.flush();
}

const recordName = ({ name, count }: PlyElement, index: number): string => `${name} ${index + 1} of ${count}`;

function openAscii(source: ByteSource): Opened {
  const lines = new LineReader(source);
  const cutShort = (what: string): Error =>
    source.error(`the file ends at line ${lines.count}, before ${what}. It is cut short.`);
  const nextLine = (what: () => string): string => {
    for (let line; (line = lines.next()?.trim()) !== undefined;) if (line !== '') return line;
    throw cutShort(what());
  };
  const headerLines: string[] = [];
  for (let line; (line = nextLine(() => 'end_header')) !== 'end_header';) headerLines.push(line);

  const parse = (
    line: string,
    number: number,
    ...[element, index, values, corners]: Parameters<RecordReader>
  ): void => {
    const words = line.split(/\s+/);
    let at = 0;
    element.properties.forEach(({ name, length }, k) => {
      values[k] = Number(words[at]);
      if (length && CORNERS.test(name))
        for (const word of words.slice(at + 1, at + 1 + values[k])) corners.push(Number(word));
      const broken = Number.isNaN(values[k]) && !/^[-+]?(nan|inf|1\.#)/i.test(words[at]);
      at += broken ? NaN : length ? 1 + values[k] : 1;
    });
    if (at !== words.length)
      throw source.error(
        `line ${number} does not match the header for ${recordName(element, index)}: ${excerpt(line)}.`,
      );
  };
  return {
    header: parsePlyHeader(source, headerLines),
    readRecord(element, index, values, corners) {
      const line = nextLine(() => recordName(element, index));
      parse(line, lines.count, element, index, values, corners);
    },
    *scan(vertices, columns, notes) {
      const values = new Float64Array(vertices.properties.length);
      const readLine = (line: string, number: number, row: number): Vec3 | undefined => {
        if (line.trim() === '') return undefined;
        parse(line.trim(), number, vertices, row, values, []);
        return [values[columns[0]], values[columns[1]], values[columns[2]]];
      };
      const format = (): RowFormat => ({ delimiter: ' ', width: values.length, columns, mark: '.', hasWords: false });
      const read = yield* scanRows(lines, notes, { readLine, format, most: vertices.count, record: 'vertex' });
      if (read < vertices.count) throw cutShort(recordName(vertices, read));
    },
  };
}

function openBinary(source: ByteSource): Opened {
  const header = parsePlyHeader(source, takeHeaderLines(source));
  const little = header.encoding === 'binary_little_endian';
  const readRecord: RecordReader = (element, index, values, corners) => {
    const what = recordName(element, index);
    const read = (type: Scalar): number => type.read(viewOf(source.takeExactly(type.size, what)), 0, little);
    element.properties.forEach(({ name, type, length }, k) => {
      if (!length) values[k] = read(type);
      else if (CORNERS.test(name)) for (let left = read(length); left > 0; left--) corners.push(read(type));
      else source.skip(read(length) * type.size, what);
    });
  };
  return { header, readRecord };
}
