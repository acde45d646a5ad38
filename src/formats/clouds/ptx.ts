import type { ByteSource } from '../byte-source.js';
import { Batcher, countNoReturn, type CloudNotes } from '../cloud-reader.js';
import { excerpt } from '../file-error.js';
import { textPoint } from '../tables/table-numbers.js';
import { wordLines, type WordLine } from '../text.js';

/** Leica's gridded scans, one after another, each moved by its own pose. A cell of 0 0 0 had no return. */
export function* readPtx(source: ByteSource, notes: CloudNotes): Generator<Float64Array> {
  const lines = wordLines(source);
  const batcher = new Batcher(notes, 'line');
  let number = 0;
  const next = (what: string): WordLine => {
    const { value } = lines.next();
    if (!value) throw source.error(`the file ends at line ${number}, before ${what}. It is cut short.`);
    ({ number } = value);
    return value;
  };
  const wrong = ({ number: at, text }: WordLine, what: string): Error =>
    source.error(`line ${at} is not ${what}: ${excerpt(text)}.`);
  const count = (line: WordLine): number => {
    if (!/^\d{1,9}$/.test(line.text)) throw wrong(line, 'the count of columns or rows that a PTX scan starts with');
    return Number(line.text);
  };
  const triple = (what: string): number[] => {
    const line = next(what);
    const point = textPoint(line.words);
    if (!point) throw wrong(line, what);
    return point;
  };

  for (let first; (first = lines.next().value);) {
    ({ number } = first);
    const cells = count(first) * count(next('the count of rows'));
    // The scanner's position and axes come first, and then the same as a matrix that a row vector is multiplied by.
    const [a, b, c, shift] = Array.from({ length: 8 }, () => triple("a row of the scan's pose")).slice(4);
    for (let cell = 0; cell < cells; cell++) {
      const [x, y, z] = triple('a point');
      if (x === 0 && y === 0 && z === 0) {
        countNoReturn(notes, 'line', number);
        continue;
      }
      const moved = (axis: number): number => x * a[axis] + y * b[axis] + z * c[axis] + shift[axis];
      if (batcher.add(moved(0), moved(1), moved(2), number)) yield batcher.flush();
    }
  }
  yield batcher.flush();
}
