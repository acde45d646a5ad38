import type { ByteSource } from '../byte-source.js';
import type { CloudNotes } from '../cloud-reader.js';
import { SCALARS } from '../clouds/scalars.js';
import { wordLines } from '../text.js';
import { binaryHeights } from './read-binary.js';
import { axisBetween, gridPoints, heightOf, type Grid } from './read-grid.js';

const NAME = 'a Surfer grid';

/** Golden Software's three forms of `.grd`. The usual blank, 1.7e38, is too large to pass for a height. */
export function readSurfer(source: ByteSource, notes: CloudNotes): Iterable<Float64Array> {
  const tag = source.peek(4).toString('latin1');
  const [grid, heights] = tag === 'DSBB' ? version6(source) : tag === 'DSRB' ? version7(source) : text(source);
  return gridPoints(source, notes, grid, heights);
}

const gridOf = ([columns, rows, left, right, bottom, top]: readonly number[]): Grid => ({
  name: NAME,
  x: axisBetween(left, right, columns),
  y: axisBetween(bottom, top, rows),
});

function text(source: ByteSource): [Grid, Iterable<number>] {
  const numbers = (function* (): Generator<number, void> {
    for (const { number, text: line, words } of wordLines(source)) {
      // Some programs part the numbers with commas, and some write decimal ones.
      const fields = line.includes('.') || /,\s/.test(line) ? line.split(/[\s,]+/) : words;
      for (const word of fields) if (!/^(DSAA|\cZ|)$/i.test(word)) yield heightOf(source, word, number);
    }
  })();
  return [gridOf(Array.from({ length: 8 }, () => numbers.next().value ?? NaN)), numbers];
}

function version6(source: ByteSource): [Grid, Iterable<number>] {
  const header = source.takeExactly(56, 'the header');
  const [columns, rows] = [header.readUInt16LE(4), header.readUInt16LE(6)];
  const limits = [8, 16, 24, 32].map((at) => header.readDoubleLE(at));
  return [gridOf([columns, rows, ...limits]), binaryHeights(source, SCALARS.float32, columns * rows)];
}

/** Sections, each with a tag and a length. */
function version7(source: ByteSource): [Grid, Iterable<number>] {
  const section = (tag: string): number => {
    for (let passed = 0; passed < 100; passed++) {
      const head = source.takeExactly(8, `the header, before its ${tag} section`);
      if (head.toString('latin1', 0, 4) === tag) return head.readUInt32LE(4);
      source.skip(head.readUInt32LE(4), 'a section of the header');
    }
    throw source.error(`the header has no ${tag} section.`);
  };
  const length = section('GRID');
  const header = Buffer.from(source.takeExactly(72, 'the GRID section'));
  source.skip(length - 72, 'the GRID section');
  const [rows, columns] = [header.readInt32LE(0), header.readInt32LE(4)];
  const [left, bottom, across, down, , , , blank] = Array.from({ length: 8 }, (_, k) => header.readDoubleLE(8 + 8 * k));
  section('DATA');
  return [
    { name: NAME, x: { count: columns, start: left, step: across }, y: { count: rows, start: bottom, step: down } },
    binaryHeights(source, SCALARS.float64, columns * rows, (height) => height === blank),
  ];
}
