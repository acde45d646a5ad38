import type { ByteSource } from '../byte-source.js';
import { Batcher, isUsable, type CloudNotes, type ReadOptions } from '../cloud-reader.js';
import { excerpt } from '../file-error.js';
import { COMMENT, splitFields } from './table-fields.js';
import { findLayout, type TableLayout } from './table-layout.js';
import { markShownBy, parseNumber, type DecimalMark } from './table-numbers.js';
import { textLines } from '../text.js';
import { MILLIMETRES } from '../units.js';

const SAMPLE_LINES = 1000;
/** A spreadsheet's summary row has numbers in the coordinate columns, and is no point. */
const SUMMARY = /^(grand |sub)?(totals?|sum|summe|gesamt|mean|average):?$/i;

/** Text with a point on each row: XYZ, ASC, CSV, PTS and probe logs. With two dimensions, z is 0. */
export function* readTable(
  source: ByteSource,
  notes: CloudNotes,
  options: ReadOptions,
  dimensions: 2 | 3 = 3,
): Generator<Float64Array> {
  const lines = textLines(source);
  const sample: string[] = [];
  for (let line; sample.length < SAMPLE_LINES && !(line = lines.next()).done;) sample.push(line.value);
  const layout = findLayout(sample, dimensions, options, (message) => source.error(message));
  const { delimiter, columns, width } = layout;
  const read = numberReader(source, layout, options.decimal);
  const units = (notes.units = layout.units.find((stated) => stated));
  const [scaleX, scaleY, scaleZ] = layout.units.map((own) =>
    own && units ? MILLIMETRES[own] / MILLIMETRES[units] : 1,
  );

  const batcher = new Batcher(notes, 'line');
  let lineNumber = layout.firstRow;
  for (const part of [sample.slice(layout.firstRow), lines]) {
    for (const line of part) {
      lineNumber++;
      const fields = splitFields(line, delimiter);
      if (fields.length === 0 || COMMENT.test(line)) continue;
      // A missing field between blanks, or a stray comma, would shift the others into the wrong columns.
      const shifted =
        delimiter === ' '
          ? fields.length < width || (fields.length > width && columns.some((column) => column >= dimensions))
          : delimiter === ',' && fields.length > width && /^\d+$/.test(fields[width]);
      const x =
        shifted || (columns[0] > 0 && SUMMARY.test(fields[0])) ? NaN : scaleX * read(fields[columns[0]], lineNumber);
      const y = scaleY * read(fields[columns[1]], lineNumber);
      const z = dimensions === 3 ? scaleZ * read(fields[columns[2]], lineNumber) : 0;
      if (options.onLabel && !columns.includes(0) && isUsable(x, y, z)) options.onLabel(fields[0]);
      if (batcher.add(x, y, z, lineNumber)) yield batcher.flush();
    }
  }
  yield batcher.flush();
}

/** Settles the decimal mark from the sampled rows or, if they hold only whole numbers, from the first that shows one. */
function numberReader(
  source: ByteSource,
  { rows, columns, delimiter }: TableLayout,
  stated?: DecimalMark,
): (field: string | undefined, line: number) => number {
  const sampled = rows.flatMap((fields) => columns.flatMap((column) => fields.at(column) ?? []));
  const shown = sampled.flatMap((field) => markShownBy(field) ?? []);
  const commas = shown.filter((mark) => mark === ',').length;
  let mark = stated ?? (shown.length === 0 ? undefined : commas > shown.length / 2 ? ',' : '.');
  return (field, line) => {
    if (mark === undefined && field !== undefined && /\d[.,]|[.,]\d/.test(field)) {
      // 1.234 and 1,234 can each be read two ways. Semicolons between fields go with decimal commas.
      const usual = delimiter === ';' ? ',' : '.';
      mark = markShownBy(field) ?? (field.includes(usual) ? usual : undefined);
      if (mark === undefined && !Number.isNaN(parseNumber(field, '.'))) {
        throw source.error(
          `in ${excerpt(field)} on line ${line}, the mark could set off decimals or thousands. ` +
            'Say which mark is the decimal one with --decimal comma or --decimal point.',
        );
      }
    }
    return parseNumber(field, mark ?? '.');
  };
}
