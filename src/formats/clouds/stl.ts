import { PointIndex } from '../../linalg/point-index.js';
import type { ByteSource } from '../byte-source.js';
import { Batcher, fan, isUsable, type CloudNotes, type ReadOptions } from '../cloud-reader.js';
import { excerpt } from '../file-error.js';
import { viewOf } from './scalars.js';
import { textPoint } from '../tables/table-numbers.js';
import { peekText, wordLines } from '../text.js';

type Facet = readonly (readonly [x: number, y: number, z: number])[];

const [HEADER_BYTES, FACET_BYTES, FACETS_AT_ONCE] = [84, 50, 4096];

/** The distinct vertices of an STL file. A binary one may start with "solid" too, so it is told by its zero bytes. */
export function* readStl(source: ByteSource, notes: CloudNotes, options: ReadOptions): Generator<Float64Array> {
  const start = peekText(source);
  const isText =
    /^\s*solid/i.test(start) && !start.slice(0, 4 * HEADER_BYTES).includes('\0') && /\b(facet|endsolid)\b/i.test(start);
  const [index, batcher] = [new PointIndex(), new Batcher(notes, 'facet')];
  let number = 0;
  for (const facet of isText ? textFacets(source) : binaryFacets(source)) {
    const corners: number[] = [];
    number++;
    for (const [x, y, z] of facet) {
      const known = index.count;
      if (isUsable(x, y, z)) corners.push(index.numberOf(x, y, z));
      if ((index.count > known || !isUsable(x, y, z)) && batcher.add(x, y, z, number)) yield batcher.flush();
    }
    fan(corners, options);
  }
  yield batcher.flush();
}

function* textFacets(source: ByteSource): Generator<Facet> {
  let facet: [number, number, number][] = [];
  let [last, ended] = [0, false];
  for (const { number, text, words } of wordLines(source)) {
    const keyword = words[0].toLowerCase();
    [last, ended] = [number, keyword === 'endsolid' || (ended && keyword !== 'solid')];
    if (keyword === 'vertex') {
      const point = textPoint(words.slice(1));
      if (!point) throw source.error(`line ${number} is not a vertex: ${excerpt(text)}.`);
      facet.push(point);
    } else if (facet.length > 0) {
      yield facet;
      facet = [];
    }
  }
  if (!ended) throw source.error(`the file ends at line ${last}, before endsolid. It is cut short.`);
}

function* binaryFacets(source: ByteSource): Generator<Facet> {
  const count = source.takeExactly(HEADER_BYTES, 'the STL header').readUInt32LE(HEADER_BYTES - 4);
  for (let done = 0; done < count; done += FACETS_AT_ONCE) {
    const view = viewOf(
      source.takeExactly(
        FACET_BYTES * Math.min(FACETS_AT_ONCE, count - done),
        `the ${count} facets that its header claims`,
      ),
    );
    const vertex = (at: number): [number, number, number] => [
      view.getFloat32(at, true),
      view.getFloat32(at + 4, true),
      view.getFloat32(at + 8, true),
    ];
    for (let at = 0; at < view.byteLength; at += FACET_BYTES) yield [vertex(at + 12), vertex(at + 24), vertex(at + 36)];
  }
}
