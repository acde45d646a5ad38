import { TextDecoder } from 'node:util';
import { ByteSource } from './byte-source.js';

const SNIFF_BYTES = 1 << 16;
export const MAX_LINE = 1 << 20;
const MAX_DOCUMENT_MEGABYTES = 256;

/** A byte-order mark decides; then zeros in every other byte mean UTF-16; what is not UTF-8 is a Windows code page. */
function encodingOf(start: Buffer): string {
  if (start[0] === 0xff && start[1] === 0xfe) return 'utf-16le';
  if (start[0] === 0xfe && start[1] === 0xff) return 'utf-16be';
  const zeros = [0, 0];
  for (let at = -1; (at = start.indexOf(0, at + 1)) >= 0;) zeros[at % 2]++;
  if (zeros[1] > 0.4 * start.length && zeros[0] < 0.05 * start.length) return 'utf-16le';
  if (zeros[0] > 0.4 * start.length && zeros[1] < 0.05 * start.length) return 'utf-16be';
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(start, { stream: true });
    return 'utf-8';
  } catch {
    return 'windows-1252';
  }
}

/** The text that the rest of the file starts with, without taking it. */
export function peekText(source: ByteSource): string {
  const start = source.peek(SNIFF_BYTES);
  return new TextDecoder(encodingOf(start)).decode(start);
}

/** The rest of a file as lines, whatever its encoding and line ends. */
export class LineReader {
  /** How many lines have been handed out. */
  count = 0;
  readonly decoder: TextDecoder;
  private readonly isWide: boolean;
  private lines: string[] = [];
  private at = 0;
  /** The start of a line whose end is yet to be decoded. */
  private rest = '';

  constructor(readonly source: ByteSource) {
    const encoding = encodingOf(source.peek(SNIFF_BYTES));
    [this.decoder, this.isWide] = [new TextDecoder(encoding), encoding.startsWith('utf-16')];
  }

  /** Whether the source's next byte starts the next line, in an encoding that has ASCII in it. */
  get isAtBytes(): boolean {
    return !this.isWide && this.at === this.lines.length && this.rest === '' && this.count > 0;
  }

  next(): string | undefined {
    while (this.at === this.lines.length) if (!this.decodeMore()) return undefined;
    this.count++;
    return this.lines[this.at++];
  }

  /** Puts back all the lines that were handed out, which must be these. */
  rewind(lines: readonly string[]): void {
    [this.lines, this.at, this.count] = [[...lines, ...this.lines.slice(this.at)], 0, 0];
  }

  *[Symbol.iterator](): Generator<string, void> {
    for (let line; (line = this.next()) !== undefined;) yield line;
  }

  tooLong(): Error {
    return this.source.error(`the line at byte ${this.source.position} is over a megabyte long.`);
  }

  private decodeMore(): boolean {
    const { source, decoder } = this;
    if (this.rest.length > MAX_LINE) throw this.tooLong();
    const bytes = source.take((this.isWide ? 0 : source.peek(SNIFF_BYTES).lastIndexOf('\n') + 1) || SNIFF_BYTES);
    const text = this.rest + decoder.decode(bytes, { stream: bytes.length > 0 });
    this.at = 0;
    if (bytes.length === 0) {
      [this.lines, this.rest] = [text === '' ? [] : [text.replace(/\r$/, '')], ''];
      return text !== '';
    }
    // A CR at the end of a chunk may be half of a CRLF, so it waits for the next.
    this.lines = text.includes('\r') ? text.split(/\r\n|\r(?!$)|\n/) : text.split('\n');
    this.rest = this.lines.pop() ?? '';
    return true;
  }
}

export const textLines = (source: ByteSource): Generator<string, void> => new LineReader(source)[Symbol.iterator]();

/** The rest of the file, with LF line ends. */
export function wholeText(source: ByteSource, megabytes: number): string {
  const bytes = source.peekAll(megabytes);
  return new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, '\n');
}

/** A whole text file, with LF line ends. */
export function readText(path: string): string {
  const source = new ByteSource(path);
  try {
    return wholeText(source, MAX_DOCUMENT_MEGABYTES);
  } finally {
    source.close();
  }
}

export interface WordLine {
  /** From 1. */
  readonly number: number;
  readonly text: string;
  readonly words: readonly string[];
}

/** The lines that are not empty, cut at their blanks. */
export function* wordLines(source: ByteSource): Generator<WordLine, void> {
  let number = 0;
  for (const line of textLines(source)) {
    const text = line.trim();
    number++;
    if (text !== '') yield { number, text, words: text.split(/\s+/) };
  }
}
