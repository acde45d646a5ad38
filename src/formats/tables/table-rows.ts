import type { Vec3 } from '../../linalg/vector.js';
import type { ByteSource } from '../byte-source.js';
import { isUsable, type CloudNotes, type ReadOptions } from '../cloud-reader.js';
import type { LineReader } from '../text.js';
import { scanRows, type RowFormat } from './scan-rows.js';
import { COMMENT, splitFields, SUMMARY } from './table-fields.js';
import { originOf } from './table-header.js';
import type { TableLayout } from './table-layout.js';
import { NumberReader } from './table-numbers.js';

export interface Rows {
  readonly points: Float64Array;
  /** The first field of each point's row, if it is asked for and is no coordinate. */
  readonly labels?: string[];
}

/** The numbers in the coordinate columns, as the file has them. With two columns, z is 0. */
export function* tableRows(
  source: ByteSource,
  notes: CloudNotes,
  options: ReadOptions,
  { delimiter, width, firstRow, rows, originAt }: TableLayout,
  columns: readonly number[],
  lines: LineReader,
): Generator<Rows> {
  const sampled = rows.flatMap((fields) => columns.flatMap((column) => fields.at(column) ?? []));
  const numbers = new NumberReader(source, sampled, delimiter, options.decimal);
  const { read } = numbers;
  const labels = options.onLabel && !columns.includes(0) ? new Array<string>() : undefined;
  const readLine = (line: string, number: number): Vec3 | undefined => {
    const fields = number <= firstRow ? [] : splitFields(line, delimiter);
    if (fields.length === 0 || COMMENT.test(line)) return undefined;
    if (originAt !== undefined && originOf(fields.at(originAt) ?? '') !== 'measured') return undefined;
    // A missing field between blanks, or a stray comma, would shift the others into the wrong columns.
    const shifted =
      delimiter === ' '
        ? fields.length < width || (fields.length > width && columns.some((column) => column >= columns.length))
        : delimiter === ',' && fields.length > width && /^\d+$/.test(fields[width]);
    const x = shifted || (columns[0] > 0 && SUMMARY.test(fields[0])) ? NaN : read(fields[columns[0]], number);
    const y = read(fields[columns[1]], number);
    const z = columns.length === 3 ? read(fields[columns[2]], number) : 0;
    if (isUsable(x, y, z)) labels?.push(fields[0]);
    return [x, y, z];
  };
  const isPlain =
    !labels && originAt === undefined && columns.length === 3 && columns.every((column) => column < width);
  const format = (): RowFormat => ({ delimiter, width, columns, mark: numbers.mark, hasWords: true });
  for (const points of scanRows(lines, notes, { readLine, format: isPlain ? format : undefined }))
    yield { points, labels: labels?.splice(0) };
}
