import { ProgramError } from '../../gcode/refusal.js';
import { ByteSource } from '../byte-source.js';
import { peekText, textLines } from '../text.js';

const CHUNK = 1 << 16;
const LONGEST_LINE = 1 << 16;
const UTF8_MARK = Buffer.of(0xef, 0xbb, 0xbf);

export interface ProgramFile {
  /** They can be read once. */
  readonly lines: Iterable<string>;
  readonly lineEnd: string;
  /** Written in this, a comment gets back the bytes that it had. UTF-16, which no controller reads, becomes UTF-8. */
  readonly encoding: BufferEncoding;
}

/** Opens a program for as long as `use` runs, and puts the file's name on what is wrong with a line. */
export function withProgram<T>(path: string, use: (file: ProgramFile) => T): T {
  const source = new ByteSource(path);
  let isWide = false;
  try {
    const start = peekText(source);
    if (start.includes('\0')) throw source.error('this is not a text file, and so no G-code program.');
    isWide = source.peek(CHUNK).includes(0);
    if (source.peek(UTF8_MARK.length).equals(UTF8_MARK)) source.take(UTF8_MARK.length);
    return use({
      lines: isWide ? textLines(source) : byteLines(source),
      lineEnd: start.includes('\r\n') ? '\r\n' : '\n',
      encoding: isWide ? 'utf8' : 'latin1',
    });
  } catch (error) {
    if (!(error instanceof ProgramError)) throw error;
    // A reason may quote the line, whose bytes are most likely UTF-8.
    throw new ProgramError(error.line, isWide ? error.reason : Buffer.from(error.reason, 'latin1').toString(), path);
  } finally {
    source.close();
  }
}

/** A character for each byte, whatever the comments' encoding. */
function* byteLines(source: ByteSource): Generator<string, void> {
  let rest = '';
  for (let bytes = source.take(CHUNK); bytes.length > 0; bytes = source.take(CHUNK)) {
    // A CR at the end of a chunk may be half of a CRLF, so it waits for the next.
    const lines = (rest + bytes.toString('latin1')).split(/\r\n|\r(?!$)|\n/);
    rest = lines.pop() ?? '';
    yield* lines;
    if (rest.length > LONGEST_LINE) throw source.error(`the line at byte ${source.position} is over 64 kB long.`);
  }
  if (rest !== '') yield rest.replace(/\r$/, '');
}
