import type { ByteSource } from '../byte-source.js';
import type { CloudNotes, ReadOptions } from '../cloud-reader.js';
import { wholeText } from '../text.js';
import { ASK_FOR_PITCH, axisBetween, gridPoints, MAP_MEGABYTES, pitchOf, rowOfHeights } from './read-grid.js';

/** What a terminal puts before a printer's words: a time, "Recv:", "echo:" or Klipper's slashes. */
const PREFIX =
  /^([[(]?[\d-]{0,10} ?\d\d?:\d\d[\d:.,]*( [AP]M)?[\])]?\s*[:-]?)?\s*(recv:|read:|[<>]+)?\s*(echo:|\/\/)?/i;
/** In the order of trust: Klipper follows its probed heights with interpolated "Measured points". */
const TITLES = [/Mesh Leveling Probed Z/i, /Bilinear Leveling Grid|Bed Topography Report|Measured points/i];
const CORNER = /\(\s*(-?[\d.]+)\s*,\s*(-?[\d.]+)\s*\)/g;
const CELL = /^([-+]?\d*\.?\d+|\.|=+|nan)$/i;
/** M503 gives a mesh as commands, one for each node. */
const NODE = /^(?:G29 (?:W|S3)|M421) I(\d{1,3}) J(\d{1,3}) Z\s*(\S+)/;

interface Mesh {
  /** The front row first. */
  readonly rows: readonly (readonly number[])[];
  /** x and y of the corners that the report names. */
  readonly corners: readonly (readonly number[])[];
}

/** The table under the title on line `title`, from 0. Rows with no numbers are printed back first, except by Klipper. */
function printedMesh(source: ByteSource, lines: readonly string[], title: number): Mesh {
  const corners: number[][] = [];
  const printed: { line: number; words: string[] }[] = [];
  for (let at = title + 1; at < lines.length; at++) {
    const named = [...lines[at].matchAll(CORNER)].map(([, x, y]) => [Number(x), Number(y)]);
    const words = lines[at].match(/[^\s|[\],]+/g) ?? [];
    if (named.length > 0) corners.push(...named.slice(0, 2));
    else if (!words.every((word) => CELL.test(word))) {
      if (printed.length > 0 || at > title + 4) break;
    } else if (words.some((word) => !/^\d+$/.test(word))) printed.push({ line: at + 1, words });
  }
  if (printed.length < 2) throw source.error(`line ${title + 1} announces a mesh, and no rows of heights follow.`);
  const isNumbered = printed.every(({ words }) => /^\d+$/.test(words[0]));
  if (isNumbered) printed.sort((a, b) => Number(a.words[0]) - Number(b.words[0]));
  else if (!TITLES[0].test(lines[title])) printed.reverse();
  const first = Number(isNumbered);
  const rows = printed.map(({ words, line }, row) => {
    if (isNumbered && Number(words[0]) !== row)
      throw source.error(`row ${row} of the mesh is missing, near line ${line}.`);
    return rowOfHeights(source, words.slice(first), printed[0].words.length - first, line);
  });
  // Older reports name each corner twice: by its indices in the outer lines, and by its place in the inner ones.
  return { rows, corners: corners.length === 8 ? corners.slice(2, 6) : corners };
}

function commandedMesh(source: ByteSource, lines: readonly string[]): Mesh {
  const rows: (number[] | undefined)[] = [];
  lines.forEach((line, at) => {
    const node = NODE.exec(line);
    if (node) (rows[Number(node[2])] ??= [])[Number(node[1])] = rowOfHeights(source, [node[3]], 1, at + 1)[0];
  });
  if (rows.length === 0) throw source.error('there is no mesh in it. Save what the printer answers to M420 V.');
  const length = Math.max(...Array.from(rows, (row) => row?.length ?? 0));
  return { rows: Array.from(rows, (row) => Array.from({ length }, (_, k) => row?.at(k) ?? NaN)), corners: [] };
}

/** The last mesh in a printer's console: Marlin's reports, Prusa's G81 and Klipper's BED_MESH_OUTPUT. Only UBL says where it lies. */
export function readPrintedMesh(source: ByteSource, notes: CloudNotes, options: ReadOptions): Iterable<Float64Array> {
  const lines = wholeText(source, MAP_MEGABYTES)
    .split('\n')
    .map((line) => line.trim().replace(PREFIX, '').trim());
  const title = TITLES.map((pattern) => lines.findLastIndex((line) => pattern.test(line))).find((at) => at >= 0);
  const { rows, corners } = title === undefined ? commandedMesh(source, lines) : printedMesh(source, lines, title);
  const [counts, pitch] = [[rows[0].length, rows.length], pitchOf(options)];
  const [x, y] = counts.map((count, axis) => {
    const places = corners.map((corner) => corner[axis]);
    if (corners.length === 4) return axisBetween(Math.min(...places), Math.max(...places), count);
    if (pitch) return { count, start: 0, step: pitch[axis] };
    throw source.error(
      `it is a printer's mesh of ${counts.join(' x ')} heights, which does not say where they lie. ${ASK_FOR_PITCH}`,
    );
  });
  notes.units = 'mm';
  const name = `a printer's mesh${corners.length === 4 ? '' : ` at a pitch of ${x.step} x ${y.step}`}`;
  return gridPoints(source, notes, { name, x, y }, rows.flat());
}
