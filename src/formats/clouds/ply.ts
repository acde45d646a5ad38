import type { ByteSource } from '../byte-source.js';
import { Batcher, fan, type CloudNotes, type ReadOptions } from '../cloud-reader.js';
import { excerpt } from '../file-error.js';
import { withoutMarkers } from '../markers.js';
import { fixedRecords } from './fixed-records.js';
import { parsePlyHeader, takeHeaderLines, type PlyElement, type PlyHeader } from './ply-header.js';
import { viewOf, type Scalar } from './scalars.js';
import { peekText, textLines } from '../text.js';

/**
 * Reads an element's next record into `values`: a number for each scalar property. Lists are passed over,
 * but for a face's corners, which go to `corners`.
 */
type RecordReader = (element: PlyElement, index: number, values: Float64Array, corners: number[]) => void;

const CORNERS = /^vertex_ind(ex|ices)$/;

/** PLY in all three encodings, in float64. */
export function readPly(source: ByteSource, notes: CloudNotes, options: ReadOptions): Iterable<Float64Array> {
  const opened = /^\s*format\s+ascii/m.test(peekText(source)) ? openAscii(source) : openBinary(source);
  const vertices = plyVertices(source, notes, options, opened);
  // A mesh may have a corner at the origin, once for each of its faces.
  const isMesh = opened.header.elements.some(({ name, count }) => name === 'face' && count > 0);
  return isMesh || options.dimensions ? vertices : withoutMarkers(vertices, notes);
}

function* plyVertices(
  source: ByteSource,
  notes: CloudNotes,
  options: ReadOptions,
  { header, readRecord }: { header: PlyHeader; readRecord: RecordReader },
): Generator<Float64Array> {
  const vertices = header.elements.find(({ name }) => name === 'vertex');
  if (!vertices) throw source.error('the PLY header declares no vertex element.');
  const axes = ['x', 'y', 'z'].map((axis) => {
    const index = vertices.properties.findIndex(({ name, length }) => name === axis && !length);
    if (index < 0) throw source.error(`the PLY vertices have no ${axis} property.`);
    return index;
  });

  const batcher = new Batcher(notes, 'vertex');
  const last = header.elements.findLastIndex(
    ({ name }) => name === 'vertex' || (name === 'face' && options.onTriangle),
  );
  for (const element of header.elements.slice(0, last + 1)) {
    if (element === vertices && header.encoding !== 'ascii' && !element.properties.some(({ length }) => length)) {
      const { count, properties } = element;
      const offsetOf = (k: number): number => properties.slice(0, k).reduce((sum, { type }) => sum + type.size, 0);
      const columns = axes.map((k) => ({ type: properties[k].type, offset: offsetOf(k) }));
      const little = header.encoding === 'binary_little_endian';
      yield* fixedRecords(source, { name: 'vertex', count, size: offsetOf(properties.length), little, columns }, notes);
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

function openAscii(source: ByteSource): { header: PlyHeader; readRecord: RecordReader } {
  const lines = textLines(source);
  let lineNumber = 0;
  const nextLine = (what: () => string): string => {
    for (;;) {
      const line = lines.next();
      if (line.done) throw source.error(`the file ends at line ${lineNumber}, before ${what()}. It is cut short.`);
      lineNumber++;
      if (line.value.trim() !== '') return line.value.trim();
    }
  };
  const headerLines: string[] = [];
  for (let line; (line = nextLine(() => 'end_header')) !== 'end_header';) headerLines.push(line);

  const readRecord: RecordReader = (element, index, values, corners) => {
    const line = nextLine(() => recordName(element, index));
    const words = line.split(/\s+/);
    let at = 0;
    element.properties.forEach(({ name, length }, k) => {
      values[k] = Number(words[at]);
      if (length && CORNERS.test(name))
        for (const word of words.slice(at + 1, at + 1 + values[k])) corners.push(Number(word));
      const broken = Number.isNaN(values[k]) && !/^[-+]?(nan|inf|1\.#)/i.test(words[at]);
      at += broken ? NaN : length ? 1 + values[k] : 1;
    });
    if (at !== words.length) {
      throw source.error(
        `line ${lineNumber} does not match the header for ${recordName(element, index)}: ${excerpt(line)}.`,
      );
    }
  };
  return { header: parsePlyHeader(source, headerLines), readRecord };
}

function openBinary(source: ByteSource): { header: PlyHeader; readRecord: RecordReader } {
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
