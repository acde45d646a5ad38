import type { ByteSource } from '../byte-source.js';
import { addWarning, Batcher, type CloudNotes, type ReadOptions } from '../cloud-reader.js';
import { excerpt } from '../file-error.js';
import { textLines } from '../text.js';
import { factorTo, unitNamed, type StatedUnit } from '../units.js';

const MAX_STATEMENT = 1 << 24;
const ACTUAL = /^FA\(([^)]*)\)(\[[^\]]*\])?=FEAT\/(.*)/;
/** Where the radius, the angle's other axis and the height go, for polar coordinates in each working plane. */
const PLANES: Partial<Record<string, readonly number[]>> = { XYPLAN: [0, 1, 2], YZPLAN: [2, 0, 1], ZXPLAN: [1, 2, 0] };

/** Whole statements, in capitals and with no blanks. A "$" continues a line, and "$$" starts a comment. */
function* statements(source: ByteSource): Generator<[text: string, line: number]> {
  let [text, line] = ['', 0];
  for (const raw of textLines(source)) {
    const part = raw.replace(/\$\$.*|\s+/g, '').toUpperCase();
    line++;
    text += part.replace(/\$$/, '');
    if (text.length > MAX_STATEMENT) throw source.error(`the statement at line ${line} is over 16 MB long.`);
    if (part === '' || part.endsWith('$')) continue;
    yield [text, line];
    text = '';
  }
  if (text !== '') throw source.error(`the file ends at line ${line}, inside a statement. It is cut short.`);
}

/** What the statements so far have said about the numbers that follow. */
class Modes {
  unit?: StatedUnit;
  private angles = 'ANGDEC';
  private plane: readonly number[] = [0, 1, 2];

  constructor(private readonly source: ByteSource) {}

  follow(statement: string, line: number): void {
    const [word, first = '', second] = statement.split(/[/,]/, 3) as (string | undefined)[];
    if (word === 'WKPLAN') this.plane = PLANES[first] ?? this.plane;
    if (word !== 'UNITS') return;
    [this.unit, this.angles] = [unitNamed(first), second ?? this.angles];
    if (!this.unit) throw this.source.error(`line ${line} names the unit ${excerpt(first)}, which is not known.`);
  }

  point(words: readonly string[], isPolar: boolean, line: number): number[] {
    const [a, b, c] = [0, 1, 2].map((k) =>
      !words[k] ? NaN : isPolar && k === 1 ? this.radians(words[k]) : Number(words[k]),
    );
    if (Number.isNaN(a + b + c))
      throw this.source.error(`line ${line} has ${excerpt(words.slice(0, 3).join())} in place of a point.`);
    return isPolar ? this.plane.map((k) => [a * Math.cos(b), a * Math.sin(b), c][k]) : [a, b, c];
  }

  private radians(word: string): number {
    if (this.angles === 'ANGRAD') return Number(word);
    const degrees = word.split(':').reduce((sum, part, k) => sum + Math.abs(Number(part)) / 60 ** k, 0);
    return ((word.startsWith('-') ? -degrees : degrees) * Math.PI) / 180;
  }
}

/** The words of each point that a feature's statement holds. Points of a curve or a surface come with a direction each. */
function pointsOfFeature(words: readonly string[]): string[][] {
  const data = words.indexOf('PTDATA');
  if (data < 0) return /^(POINT|EDGEPT)$/.test(words[0]) && !words.includes('RAWDAT') ? [words.slice(2, 5)] : [];
  const numbers = words.slice(data + 1).filter((word) => !/^[A-Z]/.test(word));
  const count = numbers.length < 12 ? Math.sign(numbers.length) : Math.ceil(numbers.length / 6);
  return Array.from({ length: count }, (_, k) => numbers.slice(6 * k, 6 * k + 3));
}

/** A CMM's DMIS output. FA(...) is measured, and F(...) is nominal and no point. Nor is the centre of a circle or a plane. */
export function* readDmis(source: ByteSource, notes: CloudNotes, { onLabel }: ReadOptions): Generator<Float64Array> {
  const [batcher, modes] = [new Batcher(notes, 'line'), new Modes(source)];
  let [count, label, isRaw, isMoved] = [0, '', false, false];
  /** A point is reported again with each of its tolerances. */
  let previous = '';
  for (const [statement, line] of statements(source)) {
    modes.follow(statement, line);
    const actual = ACTUAL.exec(statement);
    const words = actual?.[3].split(',') ?? [];
    let points: string[][] = [];
    if (actual) {
      [label, isRaw] = [actual[1], words.includes('RAWDAT')];
      if (statement !== previous) points = pointsOfFeature(words);
      previous = statement;
    } else if (isRaw && statement.startsWith('/')) {
      points = [statement.slice(1).split(',')];
      addWarning(notes, "it has raw data, which are centres of the probe's ball, and lie its radius off the part.");
    } else if (statement === 'ENDAT') isRaw = false;
    else if (count > 0 && /^(DA?\([^)]*\)=(DATSET|ROTATE|TRANS|LOCATE)\/|RECALL\/DA?\()/.test(statement))
      isMoved = true;
    for (const fields of points) {
      if (isMoved) addWarning(notes, 'its coordinate system changes between points, and they were read as they stand.');
      notes.units ??= modes.unit?.[0];
      const factor = notes.units && modes.unit ? factorTo(notes.units, modes.unit) : 1;
      const [x, y, z] = modes.point(fields, words.includes('POL'), line).map((value) => factor * value);
      const { skipped } = notes;
      const isFull = batcher.add(x, y, z, line);
      if (notes.skipped === skipped) onLabel?.(label);
      count++;
      if (isFull) yield batcher.flush();
    }
  }
  if (count === 0)
    throw source.error(
      'this DMIS file has no measured points, FA(...)=FEAT/POINT. A program holds only nominals: read its output.',
    );
  notes.format = 'DMIS results, the measured points';
  yield batcher.flush();
}
