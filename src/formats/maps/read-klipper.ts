import type { ByteSource } from '../byte-source.js';
import type { CloudNotes, ReadOptions } from '../cloud-reader.js';
import { excerpt } from '../file-error.js';
import { wholeText } from '../text.js';
import {
  axisBetween,
  checkGrid,
  chooseChannel,
  gridPoints,
  MAP_MEGABYTES,
  nodeAt,
  numberOf,
  rowOfHeights,
} from './read-grid.js';

interface Profile {
  readonly name: string;
  readonly keys: Map<string, string>;
  readonly rows: { readonly line: number; readonly words: string[] }[];
}

/** The `[bed_mesh NAME]` sections that SAVE_CONFIG has written, or that were moved out of its block. A later one replaces its namesake. */
function profilesIn(text: string): Profile[] {
  const profiles = new Map<string, Profile>();
  let profile: Profile | undefined;
  text.split('\n').forEach((raw, k) => {
    const line = raw
      .replace(/^\s*#\*#/, '')
      .replace(/[#;].*/, '')
      .trim();
    const [name, key] = [/^\[bed_mesh\s+(\S.*)\]$/.exec(line)?.[1], /^(\w+)\s*[=:](.*)/.exec(line)];
    if (name) profiles.set(name, (profile = { name, keys: new Map(), rows: [] }));
    else if (line.startsWith('[')) profile = undefined;
    if (key) profile?.keys.set(key[1], key[2]);
    const row = key ? (key[1] === 'points' ? key[2] : '') : name ? '' : line;
    if (row) profile?.rows.push({ line: k + 1, words: row.split(',').map((word) => word.trim()) });
  });
  return [...profiles.values()];
}

/** A mesh in Klipper's `printer.cfg`. */
export function readKlipper(source: ByteSource, notes: CloudNotes, options: ReadOptions): Iterable<Float64Array> {
  const text = wholeText(source, MAP_MEGABYTES);
  const profiles = profilesIn(text);
  if (profiles.length === 0)
    throw source.error('there is no saved mesh in it. In Klipper, run BED_MESH_CALIBRATE and then SAVE_CONFIG.');
  const { name, keys, rows } = chooseChannel(source, profiles, options, /^default$/);
  const stated = (key: string): number => numberOf(keys.get(key));
  const [x, y] = ['x', 'y'].map((axis) =>
    axisBetween(stated(`min_${axis}`), stated(`max_${axis}`), stated(`${axis}_count`)),
  );
  const others = profiles.length > 1 ? ` of ${profiles.length}` : '';
  const grid = { name: `the Klipper mesh ${excerpt(name)}${others}`, x, y };
  checkGrid(source, grid);
  // Klipper fills the corners of a round bed's mesh with copies of each row's last probed height.
  const isRound = /^mesh_radius\s*[=:]/m.test(text);
  const radius = (Math.abs(x.step) * (x.count - 1)) / 2;
  const isFilled = (column: number, row: number): boolean =>
    isRound && Math.hypot(nodeAt(x, column) - x.start - radius, nodeAt(y, row) - y.start - radius) > 1.001 * radius;
  const heights = rows.flatMap(({ words, line }, row) =>
    rowOfHeights(source, words, x.count, line).map((height, column) => (isFilled(column, row) ? NaN : height)),
  );
  notes.units = 'mm';
  return gridPoints(source, notes, grid, heights);
}
