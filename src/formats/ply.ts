import type { ByteSource } from './byte-source.js';
import { Batcher, type CloudNotes } from './cloud-reader.js';
import { excerpt } from './file-error.js';
import { parsePlyHeader, takeHeaderLines, type PlyElement, type PlyHeader } from './ply-header.js';
import { viewOf, type Scalar } from './scalars.js';
import { peekText, textLines } from './text.js';

/** Reads an element's next record into `values`: a number for each scalar property. Lists are passed over. */
type RecordReader = (element: PlyElement, index: number, values: Float64Array) => void;

const BLOCK_BYTES = 1 << 19;

/** PLY in all three encodings, in float64. */
export function* readPly(source: ByteSource, notes: CloudNotes): Generator<Float64Array> {
  const { header, readRecord } = /^\s*format\s+ascii/m.test(peekText(source)) ? openAscii(source) : openBinary(source);
  const vertices = header.elements.find(({ name }) => name === 'vertex');
  if (!vertices) throw source.error('the PLY header declares no vertex element.');
  const axes = ['x', 'y', 'z'].map((axis) => {
    const index = vertices.properties.findIndex(({ name, length }) => name === axis && !length);
    if (index < 0) throw source.error(`the PLY vertices have no ${axis} property.`);
    return index;
  });

  const batcher = new Batcher(notes, 'vertex');
  for (const element of header.elements.slice(0, header.elements.indexOf(vertices) + 1)) {
    if (element === vertices && header.encoding !== 'ascii' && !element.properties.some(({ length }) => length)) {
      yield* fixedVertices(source, element, axes, header.encoding === 'binary_little_endian', batcher);
      break;
    }
    const values = new Float64Array(element.properties.length);
    for (let index = 0; index < element.count && values.length > 0; index++) {
      readRecord(element, index, values);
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

  const readRecord: RecordReader = (element, index, values) => {
    const line = nextLine(() => recordName(element, index));
    const words = line.split(/\s+/);
    let at = 0;
    element.properties.forEach(({ length }, k) => {
      values[k] = Number(words[at]);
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
  const readRecord: RecordReader = (element, index, values) => {
    const what = recordName(element, index);
    const read = (type: Scalar): number => type.read(viewOf(source.takeExactly(type.size, what)), 0, little);
    element.properties.forEach(({ type, length }, k) => {
      if (length) source.skip(read(length) * type.size, what);
      else values[k] = read(type);
    });
  };
  return { header, readRecord };
}

/** The usual case, and the one that has to be fast: binary records that are all of one size. */
function* fixedVertices(
  source: ByteSource,
  element: PlyElement,
  axes: readonly number[],
  little: boolean,
  batcher: Batcher,
): Generator<Float64Array> {
  const offsetOf = (k: number): number => element.properties.slice(0, k).reduce((sum, { type }) => sum + type.size, 0);
  const size = offsetOf(element.properties.length);
  const [atX, atY, atZ] = axes.map(offsetOf);
  const [readX, readY, readZ] = axes.map((k) => element.properties[k].type.read);
  for (let index = 0; index < element.count;) {
    const wanted = size * Math.min(element.count - index, Math.ceil(BLOCK_BYTES / size));
    const what = recordName(element, index + Math.floor(source.peek(wanted).length / size));
    const view = viewOf(source.takeExactly(wanted, what));
    for (let at = 0; at < wanted; at += size) {
      const x = readX(view, at + atX, little);
      const y = readY(view, at + atY, little);
      if (batcher.add(x, y, readZ(view, at + atZ, little), ++index)) yield batcher.flush();
    }
  }
}
