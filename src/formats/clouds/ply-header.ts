import type { ByteSource } from '../byte-source.js';
import { excerpt } from '../file-error.js';
import { scalarNamed, type Scalar } from './scalars.js';

export interface PlyProperty {
  readonly name: string;
  readonly type: Scalar;
  /** For a list, the type of its length. */
  readonly length?: Scalar;
}

export interface PlyElement {
  readonly name: string;
  readonly count: number;
  readonly properties: PlyProperty[];
}

export interface PlyHeader {
  readonly encoding: (typeof ENCODINGS)[number];
  readonly elements: readonly PlyElement[];
}

const ENCODINGS = ['ascii', 'binary_little_endian', 'binary_big_endian'] as const;
const MAX_HEADER = 1 << 20;
const C_NAMES = new Map([
  ['char', 'int8'],
  ['uchar', 'uint8'],
  ['short', 'int16'],
  ['ushort', 'uint16'],
  ['int', 'int32'],
  ['uint', 'uint32'],
  ['float', 'float32'],
  ['double', 'float64'],
]);

/** Takes the header's bytes, up to and including the line end after `end_header`. */
export function takeHeaderLines(source: ByteSource): string[] {
  const text = source.peek(MAX_HEADER).toString('latin1');
  // Binary data may start with a LF, so after a CR it is part of the line end only if the header has LFs at all.
  const end = /^ply\r[^\n]/.test(text) ? /\rend_header[ \t]*\r/.exec(text) : /\n\s?end_header[ \t]*\r?\n/.exec(text);
  if (!end) throw source.error('the PLY header has no end_header line.');
  source.take(end.index + end[0].length);
  return text.slice(0, end.index).split(/\r\n|\r|\n/);
}

export function parsePlyHeader(source: ByteSource, lines: readonly string[]): PlyHeader {
  let encoding: PlyHeader['encoding'] | undefined;
  const elements: PlyElement[] = [];
  lines.forEach((line, index) => {
    const [keyword, ...words] = line.trim().split(/\s+/);
    const bad = (): Error => source.error(`line ${index + 1} of the PLY header makes no sense: ${excerpt(line)}.`);
    const scalar = (name: string): Scalar => {
      const type = scalarNamed(C_NAMES.get(name) ?? name);
      if (!type) throw bad();
      return type;
    };
    if (keyword === 'format') {
      encoding = ENCODINGS.find((known) => known === words[0]);
      if (!encoding) throw bad();
    } else if (keyword === 'element') {
      if (words.length !== 2 || !/^\d{1,15}$/.test(words[1])) throw bad();
      elements.push({ name: words[0].toLowerCase(), count: Number(words[1]), properties: [] });
    } else if (keyword === 'property') {
      const isList = words[0] === 'list';
      if (elements.length === 0 || words.length !== (isList ? 4 : 2)) throw bad();
      const [type, name] = words.slice(-2);
      const length = isList ? scalar(words[1]) : undefined;
      elements[elements.length - 1].properties.push({ name: name.toLowerCase(), type: scalar(type), length });
    }
  });
  if (!encoding) throw source.error('the PLY header has no format line.');
  return { encoding, elements };
}
