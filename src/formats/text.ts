import { TextDecoder } from 'node:util';
import { ByteSource } from './byte-source.js';

const SNIFF_BYTES = 1 << 16;
const MAX_LINE = 1 << 20;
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

/** The rest of the file as lines, whatever its encoding and line ends. */
export function* textLines(source: ByteSource): Generator<string, void> {
  const decoder = new TextDecoder(encodingOf(source.peek(SNIFF_BYTES)));
  let rest = '';
  for (let bytes = source.take(SNIFF_BYTES); bytes.length > 0; bytes = source.take(SNIFF_BYTES)) {
    const text = rest + decoder.decode(bytes, { stream: true });
    // A CR at the end of a chunk may be half of a CRLF, so it waits for the next.
    const lines = text.includes('\r') ? text.split(/\r\n|\r(?!$)|\n/) : text.split('\n');
    rest = lines.pop() ?? '';
    yield* lines;
    if (rest.length > MAX_LINE) throw source.error(`the line at byte ${source.position} is over a megabyte long.`);
  }
  rest += decoder.decode();
  if (rest !== '') yield rest.replace(/\r$/, '');
}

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
