import type { ByteSource } from '../byte-source.js';
import { addWarning, Batcher, type CloudNotes } from '../cloud-reader.js';
import { withoutMarkers } from '../markers.js';
import { cellsOf, DELIMITERS } from '../tables/table-fields.js';
import { peekText, textLines } from '../text.js';
import { heightOf, numberOf } from './read-grid.js';

/** Takes a section's next row of data, and gives its points as x, y, z. */
type RowReader = (cells: readonly string[], line: number) => Iterable<readonly number[]>;

const SECTIONS = /^(Part|Surface|SurfacePointCloud|Profile|RawProfile)$/i;

/** A surface that was resampled: x across the top, and y down the side. A second such block holds intensities. */
function surfaceRows(source: ByteSource): RowReader {
  let [across, blocks]: [number[], number] = [[], 0];
  return function* ([first, ...cells], line) {
    if (/^Y\s*[\\/]\s*X$/i.test(first)) {
      across = cells.filter((cell) => cell !== '').map(numberOf);
      blocks++;
    } else if (blocks === 1 && !Number.isNaN(numberOf(first))) {
      if (cells.slice(across.length).some((cell) => cell !== ''))
        throw source.error(`line ${line} has more heights than the ${across.length} columns of its grid.`);
      const y = numberOf(first);
      for (let k = 0; k < across.length; k++) yield [across[k], y, heightOf(source, cells.at(k) ?? '', line)];
    }
  };
}

/** A surface that was not: the attributes' names and values, a header, and then rows of x, y, z, x, y, z. */
function cloudRows(source: ByteSource): RowReader {
  let [rows, columns] = [0, Infinity];
  let countAt = -1;
  return function* (cells, line) {
    if (++rows === 1) countAt = cells.findIndex((cell) => /^column count$/i.test(cell));
    if (rows === 2) columns = numberOf(cells[countAt]) || Infinity;
    for (let k = 0; rows > 3 && k + 2 < cells.length && k < 3 * columns; k += 3)
      yield cells.slice(k, k + 3).map((cell) => heightOf(source, cell, line));
  };
}

/** Profiles, one a frame, each with its Y. The header gives the x of resampled ones, and a row of the axis X that of raw ones. */
function profileRows(source: ByteSource): RowReader {
  let [yAt, axisAt] = [-1, -1];
  let across: number[] = [];
  return function* (cells, line) {
    const named = cells.findIndex((cell) => /^axis$/i.test(cell));
    if (named >= 0) [axisAt, yAt] = [named, cells.findIndex((cell) => /^y$/i.test(cell))];
    if (axisAt < 0) return;
    const [axis, values] = [cells.at(axisAt)?.toUpperCase(), cells.slice(axisAt + 1)];
    if (named >= 0) across = values.filter((cell) => cell !== '').map(numberOf);
    else if (axis === 'X') across = across.map((_, k) => numberOf(values[k]));
    else if (axis === 'Z')
      for (let k = 0; k < across.length; k++)
        yield [across[k], numberOf(cells[yAt]), heightOf(source, values.at(k) ?? '', line)];
  };
}

/** LMI's CSV: named sections, each closed by "End". The values are in millimetres, with their offsets applied. */
export function readGocator(source: ByteSource, notes: CloudNotes): Iterable<Float64Array> {
  const mark = /CSV Version"?(.)/i.exec(peekText(source))?.[1];
  const delimiter = DELIMITERS.find((known) => known === mark) ?? ',';
  notes.units = 'mm';
  function* points(): Generator<Float64Array> {
    const batcher = new Batcher(notes, 'line');
    let [line, sections] = [0, 0];
    let readRow: RowReader | undefined;
    for (const text of textLines(source)) {
      const cells = cellsOf(text, delimiter);
      const title = cells.every((cell, k) => k === 0 || cell === '') ? cells[0] : undefined;
      line++;
      if (title === 'End') readRow = undefined;
      else if (readRow && title !== '') {
        for (const [x, y, z] of readRow(cells, line)) if (batcher.add(x, y, z, line)) yield batcher.flush();
      } else if (title && SECTIONS.test(title)) {
        readRow = (/profile/i.test(title) ? profileRows : /cloud/i.test(title) ? cloudRows : surfaceRows)(source);
        notes.format ??= `the ${title} section of a Gocator file`;
        if (++sections > 1) addWarning(notes, 'it has several sections of points, which were read as one cloud.');
      }
    }
    if (sections === 0) throw source.error('this Gocator file has no section of points. Export a surface or profiles.');
    if (readRow) throw source.error(`the file ends at line ${line}, before its section's "End". It is cut short.`);
    yield batcher.flush();
  }
  return withoutMarkers(points(), notes);
}
