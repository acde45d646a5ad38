import type { ByteSource } from '../byte-source.js';
import { addWarning, scaleAxes, type CloudNotes, type ReadOptions } from '../cloud-reader.js';
import { excerpt } from '../file-error.js';
import { gridWithAxes, gridWithoutAxes } from '../maps/find-text-grid.js';
import { readTextGrid } from '../maps/read-text-grid.js';
import { MarkerSieve } from '../markers.js';
import { LineReader } from '../text.js';
import { commonUnits, factorTo } from '../units.js';
import { isRaster } from './column-evidence.js';
import { chosenColumns, columnsByEvidence, columnsByName, numericColumns } from './table-columns.js';
import { findLayout, type TableLayout } from './table-layout.js';
import { markOfFixedColumn } from './table-numbers.js';
import { tableRows } from './table-rows.js';
import { titlePitch, titleUnits } from './table-title.js';
import type { Verdict } from './unnamed-columns.js';

/** The layout is worked out from so many lines, or from fewer wide ones that fill so many characters. */
const SAMPLE = { lines: 1000, characters: 1 << 18, fewestWide: 4 };

/** Text with a point on each row, as in XYZ, ASC, CSV, PTS and probe logs, or with a grid of heights. */
export function* readTable(source: ByteSource, notes: CloudNotes, options: ReadOptions): Generator<Float64Array> {
  const { dimensions = 3 } = options;
  const lines = new LineReader(source);
  const sample: string[] = [];
  for (
    let [characters, wide] = [0, 0], line;
    sample.length < SAMPLE.lines && wide < SAMPLE.fewestWide && (line = lines.next()) !== undefined;
  ) {
    sample.push(line);
    if ((characters += line.length) > SAMPLE.characters) wide++;
  }
  lines.rewind(sample);
  const layout = findLayout(sample, dimensions, options, (message) => source.error(message));

  const mayBeGrid = !layout.namesAxes && !options.columns;
  let grid = mayBeGrid ? gridWithAxes(sample, layout) : undefined;
  const isGridAsked = mayBeGrid && options.pitch !== undefined && !holdsRaster(layout);
  const verdict = grid || isGridAsked ? undefined : findColumns(layout, dimensions, options);
  if (verdict && 'columns' in verdict) {
    yield* readPoints(source, notes, options, layout, verdict.columns, lines);
    return;
  }
  if (verdict && !(verdict.mayBeGrid && titlePitch(layout.title))) throw source.error(verdict.refusal);
  if (options.dimensions) throw source.error('it is a grid of heights, and no curve. "surfloop fit" reads it.');
  grid ??= gridWithoutAxes(sample, layout);
  yield* readTextGrid(source, notes, options, grid, layout, sample, lines);
}

function holdsRaster({ rows }: TableLayout): boolean {
  const columns = rows[0].length === 3 ? numericColumns(rows) : [];
  return columns.length === 3 && isRaster(columns, false);
}

function findColumns(
  { names, namesAxes, rows, width, delimiter }: TableLayout,
  dimensions: number,
  { columns }: ReadOptions,
): Verdict {
  if (columns) return chosenColumns(columns, names, width, dimensions);
  if (!namesAxes) return columnsByEvidence(names, rows, dimensions);
  if (delimiter === ',' && width > names.length && rows.every((fields) => !fields.join().includes('.'))) {
    return {
      refusal:
        `the header has ${names.length} columns but the rows have ${width}, so commas may mark both fields and ` +
        'decimals. If they do, save it with semicolons. If all its numbers are whole, name the columns with --columns.',
    };
  }
  if (delimiter === ' ' && names.length !== width)
    return {
      refusal: `the header has ${names.length} words but the rows have ${width} fields. Number the coordinate columns with --columns.`,
    };
  return columnsByName(names, rows, dimensions);
}

function* readPoints(
  source: ByteSource,
  notes: CloudNotes,
  options: ReadOptions,
  layout: TableLayout,
  columns: readonly number[],
  lines: LineReader,
): Generator<Float64Array> {
  const { names, title, originAt } = layout;
  const titled = titleUnits(title);
  const stated = columns.map((column, axis) => names.at(column)?.unit ?? titled[axis]);
  const { units, factors } = commonUnits(stated);
  notes.units = units;
  if (units && stated.includes(undefined))
    addWarning(
      notes,
      `${'xyz'[stated.indexOf(undefined)]} has no unit, and was taken to be in that of ${'xyz'[stated.findIndex(Boolean)]}.`,
    );
  if (columns.every((column) => names.at(column)?.origin === 'nominal') && !options.columns)
    addWarning(notes, 'its only coordinates are nominal ones, which were not measured.');
  const named = columns.map((column) => (names.at(column)?.text ? excerpt(names[column].text) : column + 1));
  const decimal =
    options.decimal ??
    markOfFixedColumn(
      columns.map((column, axis) => ({
        fields: layout.rows.map((fields) => fields.at(column) ?? ''),
        millimetres: stated[axis] && factorTo('mm', stated[axis]),
      })),
    );
  const batches = tableRows(source, notes, { ...options, decimal }, layout, columns, lines);
  // A closed curve may start and end at the origin.
  const sieve = options.dimensions ? undefined : new MarkerSieve(notes, options.onLabel);
  for (const { points, labels } of batches) {
    if (!sieve) for (const label of labels ?? []) options.onLabel?.(label);
    for (const batch of sieve?.push(points, labels) ?? [points]) yield scaleAxes(batch, factors);
  }
  for (const batch of sieve?.end() ?? []) yield scaleAxes(batch, factors);
  notes.format = `a table, ${originAt === undefined ? '' : 'the measured rows of '}columns ${named.join(', ')} of ${Math.max(layout.width, names.length)}`;
}
