import { simdKernels, type SimdKernels } from '../../linalg/kernels.js';
import type { Task } from '../../linalg/shared-work.js';
import type { Delimiter } from './table-fields.js';
import type { DecimalMark } from './table-numbers.js';

/** What a plain row looks like. */
export interface RowFormat {
  readonly delimiter: Delimiter;
  readonly width: number;
  /** Of x, y and z, from 0. */
  readonly columns: readonly number[];
  /** Without one, only rows of whole numbers are plain. */
  readonly mark?: DecimalMark;
  /** Whether the other columns may hold what is no number. */
  readonly hasWords: boolean;
}

export interface ParsedLines {
  /** For each line its point. If it is no plain row: NaN, and where in the text it starts and ends. */
  readonly points: Float64Array;
  readonly areAllPlain: boolean;
}

export const MAX_WIDTH = 250;
/** The kernel's memory, in bytes. */
const [FORMAT, POWERS, FIVES, TEXT] = [0, 1024, 1216, 4096];
const [LEAST_POWER, GREATEST_POWER] = [-80, 40];
const [OTHER_NUMBER, WORD, NO_MARK] = [3, 4, 256];

/** The leading 128 bits of a power of five, rounded as the proof of Mushtak and Lemire needs them. */
function leadingBits(power: number): bigint {
  const five = 5n ** BigInt(Math.abs(power));
  const length = BigInt(five.toString(2).length);
  const whole = power >= 0 ? five << 128n : (1n << (power >= -27 ? length + 127n : 2n * length + 128n)) / five + 1n;
  return whole >> BigInt(whole.toString(2).length - 128);
}

let parser: { readonly kernels?: SimdKernels } | undefined;

/** Undefined where WebAssembly cannot run. */
export function textKernels(): SimdKernels | undefined {
  if (parser) return parser.kernels;
  const { kernels } = (parser = { kernels: simdKernels() });
  if (!kernels) return undefined;
  const heap = kernels.memory(TEXT / 8);
  for (let power = 0; power <= 22; power++) heap[POWERS / 8 + power] = Number(`1e${power}`);
  const fives = new BigUint64Array(heap.buffer, FIVES);
  for (let power = LEAST_POWER; power <= GREATEST_POWER; power++) {
    const bits = leadingBits(power);
    fives.set([bits >> 64n, bits], 2 * (power - LEAST_POWER));
  }
  return kernels;
}

/** Each part is whole lines of `text`, from one of `cuts` to the next. */
export const PARSE_TEXT: Task<{ text: Uint8Array; cuts: readonly number[]; format: RowFormat }, ParsedLines> = {
  name: 'parse text',
  prepare({ text, cuts, format: { delimiter, width, columns, mark, hasWords } }) {
    const kernels = textKernels();
    if (!kernels) throw new Error('This thread cannot run WebAssembly.');
    const roles = Array.from({ length: width }, (_, k) =>
      columns.includes(k) ? columns.indexOf(k) : hasWords ? WORD : OTHER_NUMBER,
    );
    return (part) => {
      const lines = text.subarray(cuts[part], cuts[part + 1]);
      const [end, start] = [TEXT + lines.length, TEXT + 8 * Math.ceil((lines.length + 2) / 8)];
      // At worst, each byte is a line. Pages that stay empty cost nothing.
      const heap = kernels.memory(start / 8 + 3 * lines.length + 4);
      const [bytes, format] = [new Uint8Array(heap.buffer), new Int32Array(heap.buffer, FORMAT)];
      format.set([delimiter.charCodeAt(0), mark?.charCodeAt(0) ?? NO_MARK, width, 0, ...roles]);
      bytes.set(lines, TEXT);
      // The file's last line may lack its end.
      bytes[end] = 10;
      const points = heap.slice(start / 8, kernels.parseRows(TEXT, end, start, FORMAT, POWERS) / 8);
      const areAllPlain = format[3] === 0;
      for (let at = 0; !areAllPlain && at < points.length; at += 3)
        if (Number.isNaN(points[at])) for (const k of [1, 2]) points[at + k] += cuts[part] - TEXT;
      return { points, areAllPlain };
    };
  },
};
