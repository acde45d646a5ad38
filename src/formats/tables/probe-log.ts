import type { ByteSource } from '../byte-source.js';
import { addWarning, Batcher, type CloudNotes, type ReadOptions } from '../cloud-reader.js';
import { excerpt } from '../file-error.js';
import { withoutMarkers } from '../markers.js';
import { peekText, textLines } from '../text.js';
import { commonUnits, factorTo, unitNamed, type StatedUnit } from '../units.js';
import { textNumber } from './table-numbers.js';
import { titleUnits } from './table-title.js';

/** Gives a line's point, with NaN where the touch failed or the line is cut short, or undefined if it reports none. */
type LineReader = (line: string, number: number) => readonly number[] | undefined;

const NUMBER = String.raw`[-+]?\s{0,8}(?:\d{1,20}(?:[.,]\d{1,20}|\.)?|\.\d{1,20})(?:e[-+]\d{1,3})?`;
const WORD = new RegExp(
  String.raw`(?<![a-z])([xyz])\s{0,8}[:=]?\s{0,12}(${NUMBER})\s?(mm|cm|[uµμ]m|nm|in(?:ch)?|m\b)?`,
  'gi',
);
const MOTION = /(?<![a-z])G0?([0-3]|38\.\d)(?![\d.])/i;
const numberIn = (word: string | undefined): number => textNumber(word?.replace(/\s/g, '')) ?? NaN;

/** GRBL's [PRB:x,y,z:1], with any further axes. `$#` repeats the last one, after the tool's offset. */
function grblLines(notes: CloudNotes): LineReader {
  let [previous, isListed] = ['', false];
  return (line) => {
    const [reported, wasListed] = [/\[PRB:([^\]]*)(\]?)/.exec(line), isListed];
    if (line.trim() !== '') isListed = /\[(TLO|G92):/.test(line);
    if (/\$13=1\b/.test(line)) notes.units ??= 'in';
    if (!reported) return undefined;
    const [place, success = '1'] = reported[1].split(':');
    if (wasListed && (place === previous || success === '0')) return undefined;
    previous = place;
    return success === '0' || !reported[2] ? [NaN, NaN, NaN] : place.split(',').map(numberIn);
  };
}

const klipperLine: LineReader = (line) =>
  /probe:? at (\S+),\s?(\S+) (?:is|bed will contact at) z=(\S+)/.exec(line)?.slice(1).map(numberIn);

/** Words such as X5.0, X:5.0 or X=5.0 mm. Marlin follows a position with its steps, so the first word of an axis counts. */
function letterLines(source: ByteSource, notes: CloudNotes, only: RegExp): LineReader {
  const title = titleUnits(peekText(source).split(/[\r\n]+/, 50));
  let mode: StatedUnit | undefined;
  return (raw, number) => {
    const line = raw.replace(/^\s*(#|;|\/\/).*|\([^()]{0,200}\)/g, '');
    const code = /(?<![a-z])G2([01])(?![\d.])/i.exec(line)?.[1];
    if (code) mode = [code === '0' ? 'in' : 'mm', 1];
    if (!only.test(line)) return undefined;
    const words = [...line.matchAll(WORD)];
    const axes = ['x', 'y', 'z'].map((axis) => words.find(([, letter]) => letter.toLowerCase() === axis));
    const motion = MOTION.exec(line)?.[1];
    // Some controls save their digitized points as G1 moves that each name all three axes.
    if (motion !== undefined && words.length > 0 && (motion !== '1' || axes.includes(undefined))) {
      throw source.error(
        `line ${number} is a move of a program, ${excerpt(raw.trim())}, and no measurement. Read the log of the touches.`,
      );
    }
    if (motion) addWarning(notes, 'its points are G1 moves, which were taken for digitized points.');
    if (words.length === 0 || (words.length === 1 && !/^\s*[xyz]/i.test(line))) return undefined;
    const stated = axes.map((word, axis) => unitNamed(word?.[3]) ?? mode ?? title[axis]);
    const units = (notes.units ??= commonUnits(stated).units);
    return axes.map((word, axis) => numberIn(word?.[2]) * (units && stated[axis] ? factorTo(units, stated[axis]) : 1));
  };
}

/** A console's log of touches. Where a controller's own reports are in it, the commands that were sent are passed over. */
export function readProbeLog(
  source: ByteSource,
  notes: CloudNotes,
  { dimensions }: ReadOptions,
): Iterable<Float64Array> {
  const start = peekText(source);
  const kinds: readonly (readonly [RegExp, string, () => LineReader])[] = [
    [/\[PRB:/, 'the PRB lines of a GRBL console, in machine coordinates', () => grblLines(notes)],
    [/probe:? at \S+,/, 'the probe lines of a Klipper console', () => klipperLine],
    [/Bed X:/, 'the Bed lines of a Marlin console', () => letterLines(source, notes, /Bed X:/)],
    [/X:.{1,20}Y:.{1,20}Z:/, 'a log of positions', () => letterLines(source, notes, /X:/)],
    [/^/, 'a log with axis letters', () => letterLines(source, notes, /^/)],
  ];
  const [, format, open] = kinds.find(([sign]) => sign.test(start)) ?? kinds[0];
  notes.format = format;
  if (/Klipper|Marlin/.test(format)) notes.units = 'mm';
  function* points(): Generator<Float64Array> {
    const [batcher, readLine] = [new Batcher(notes, 'line'), open()];
    let number = 0;
    for (const line of textLines(source)) {
      const point = readLine(line, ++number);
      if (point && batcher.add(point[0], point[1], point[2], number)) yield batcher.flush();
    }
    yield batcher.flush();
  }
  return dimensions ? points() : withoutMarkers(points(), notes);
}
