import type { ByteSource } from '../byte-source.js';
import type { CloudNotes } from '../cloud-reader.js';
import { excerpt } from '../file-error.js';
import { textNumber } from '../tables/table-numbers.js';
import { wholeText } from '../text.js';
import { findAll, xmlRoot } from '../xml.js';
import { axisBetween, checkGrid, gridPoints, MAP_MEGABYTES, numberOf } from './read-grid.js';

const MAX_NODES = 4_000_000;

/** OpenCNCPilot's `.hmap`. A point's X and Y are indices, and a node with no point was not probed. */
export function readOpenCncPilot(source: ByteSource, notes: CloudNotes): Iterable<Float64Array> {
  const root = xmlRoot(source, wholeText(source, MAP_MEGABYTES));
  const stated = (name: string): number => numberOf(root.attributes[name]);
  const [x, y] = ['X', 'Y'].map((axis) =>
    axisBetween(stated(`Min${axis}`), stated(`Max${axis}`), stated(`Size${axis}`)),
  );
  const grid = { name: 'an OpenCNCPilot map', x, y };
  checkGrid(source, grid);
  if (x.count * y.count > MAX_NODES)
    throw source.error(`the header claims ${x.count} x ${y.count} heights, over 4 million.`);
  const heights = new Float64Array(x.count * y.count).fill(NaN);
  findAll(root, /^point$/).forEach(({ attributes, text }, k) => {
    const [column, row, height] = [numberOf(attributes.X), numberOf(attributes.Y), textNumber(text.trim() || 'nan')];
    if (!(
      Number.isInteger(column) &&
      Number.isInteger(row) &&
      column >= 0 &&
      row >= 0 &&
      column < x.count &&
      row < y.count
    ))
      throw source.error(`point ${k + 1} is not on the grid of ${x.count} x ${y.count} nodes.`);
    if (height === undefined) throw source.error(`point ${k + 1} has ${excerpt(text)} in place of a height.`);
    heights[row * x.count + column] = height;
  });
  notes.units = 'mm';
  return gridPoints(source, notes, grid, heights);
}
