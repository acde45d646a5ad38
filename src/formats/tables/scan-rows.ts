import { sharedArray, shareOut } from '../../linalg/shared-work.js';
import type { Vec3 } from '../../linalg/vector.js';
import { Batcher, countSkipped, isUsable, type CloudNotes } from '../cloud-reader.js';
import { MAX_LINE, type LineReader } from '../text.js';
import { MAX_WIDTH, PARSE_TEXT, textKernels, type ParsedLines, type RowFormat } from './parse-text.js';

export type { RowFormat };

export interface RowReading {
  /**
   * Says what any line means: its point, with NaN if it has no usable one, or undefined if it is no row.
   * @param row How many rows came before it.
   */
  readonly readLine: (line: string, number: number, row: number) => Vec3 | undefined;
  /** With it, plain rows are parsed in WebAssembly, to the same numbers, and only the other lines go to `readLine`. */
  readonly format?: () => RowFormat;
  /** How many rows there are. Lines after them are lost. */
  readonly most?: number;
  /** What the format calls a row, if it counts those and not lines. */
  readonly record?: string;
}

/** So many bytes are parsed at a time, in parts that fit a core's cache. */
const [WINDOW, PART] = [1 << 22, 1 << 18];

/** The points of the rest of a text's rows, in batches. Returns how many rows there were. */
export function* scanRows(
  lines: LineReader,
  notes: CloudNotes,
  { readLine, format, most = Infinity, record }: RowReading,
): Generator<Float64Array, number> {
  const batcher = new Batcher(notes, record ?? 'line');
  const canParse = (): boolean =>
    lines.isAtBytes &&
    format !== undefined &&
    format().width <= MAX_WIDTH &&
    lines.source.peek(1).length > 0 &&
    !!textKernels();
  let rows = 0;
  for (let line; rows < most && !canParse() && (line = lines.next()) !== undefined;) {
    const point = readLine(line, lines.count, rows);
    if (point) rows++;
    if (point && batcher.add(point[0], point[1], point[2], record ? rows : lines.count)) yield batcher.flush();
  }
  yield batcher.flush();
  if (!format || rows === most || !canParse()) return rows;

  const settled = ({ points, areAllPlain }: ParsedLines, text: Uint8Array): Float64Array => {
    if (areAllPlain) {
      const count = Math.min(points.length / 3, most - rows);
      [lines.count, rows] = [lines.count + count, rows + count];
      return points.subarray(0, 3 * count);
    }
    let length = 0;
    for (let at = 0; at < points.length && rows < most; at += 3) {
      lines.count++;
      if (Number.isNaN(points[at])) {
        if (points[at + 2] - points[at + 1] > MAX_LINE) throw lines.tooLong();
        const point = readLine(lines.decoder.decode(text.subarray(points[at + 1], points[at + 2])), lines.count, rows);
        if (!point) continue;
        points.set(point, at);
      }
      rows++;
      if (!isUsable(points[at], points[at + 1], points[at + 2]))
        countSkipped(notes, record ?? 'line', record ? rows : lines.count);
      else for (let axis = 0; axis < 3; axis++) points[length++] = points[at + axis];
    }
    return points.subarray(0, length);
  };
  const window = sharedArray(Uint8Array, WINDOW);
  for (let bytes; rows < most && (bytes = takeLines(lines)).length > 0;) {
    const cuts = [0];
    for (let at = 0; at < bytes.length;) cuts.push((at = bytes.indexOf('\n', at + PART) + 1 || bytes.length));
    window.set(bytes);
    for (const part of shareOut(PARSE_TEXT, { text: window, cuts, format: format() }, cuts.length - 1))
      yield settled(part, bytes);
  }
  return rows;
}

/** As many whole lines as fit the window. */
function takeLines(lines: LineReader): Buffer {
  const bytes = lines.source.peek(WINDOW);
  const length = bytes.length < WINDOW ? bytes.length : bytes.lastIndexOf('\n') + 1 || bytes.lastIndexOf('\r', -2) + 1;
  if (length === 0 && bytes.length > 0) throw lines.tooLong();
  return lines.source.take(length);
}
