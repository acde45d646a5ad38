import type { ByteSource } from '../byte-source.js';
import { Batcher, fan, type CloudNotes, type ReadOptions } from '../cloud-reader.js';
import { excerpt } from '../file-error.js';
import { textPoint } from '../tables/table-numbers.js';
import { wordLines } from '../text.js';

/** The vertices of a Wavefront file. */
export function* readObj(source: ByteSource, notes: CloudNotes, options: ReadOptions): Generator<Float64Array> {
  const batcher = new Batcher(notes, 'line');
  let vertices = 0;
  for (const { number, text, words } of wordLines(source)) {
    if (words[0] === 'v') {
      const point = textPoint(words.slice(1));
      if (!point) throw source.error(`line ${number} is not a vertex: ${excerpt(text)}.`);
      vertices++;
      if (batcher.add(...point, number)) yield batcher.flush();
    } else if (words[0] === 'f' && options.onTriangle) {
      // A negative number counts back from the latest vertex.
      const corners = words
        .slice(1)
        .map((word) => Number.parseInt(word, 10))
        .filter(Number.isFinite);
      fan(
        corners.map((corner) => (corner < 0 ? vertices + corner : corner - 1)),
        options,
      );
    }
  }
  yield batcher.flush();
}
