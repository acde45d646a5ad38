import type { Vec3 } from '../linalg/vector.js';
import { AXES, type Block, type Token } from './block.js';
import { MOTIONS, STOPS } from './codes.js';
import type { Step } from './step.js';

/** Decimals of a length in millimetres, and in inches. */
const [METRIC, IMPERIAL] = [4, 6];

/** A line to be written: a motion, and the words that go with it. */
export interface Piece {
  readonly motion: number;
  /** By letter, each as its whole text. */
  readonly words: ReadonlyMap<string, string>;
}

/** Writes the lines that stand for a line of the program, and keeps track of where they leave the tool. */
export class Writer {
  /** In millimetres, from the rounded numbers that were written, so that no rounding adds up under G91. */
  readonly position = [NaN, NaN, NaN];
  private motion?: number;

  /** A length as a word. It always has a point, without which some controllers read micrometres. */
  word(letter: string, millimetres: number, { scale }: Step): string {
    const text = (millimetres / scale).toFixed(scale === 1 ? METRIC : IMPERIAL).replace(/(?<!\.)0+$/, '');
    return letter + (text === '-0.0' ? '0.0' : text);
  }

  /**
   * A move to a point, with no word for an axis that is NaN or stays where it is.
   * @param isLast The line's own axis words are kept, as they were written if they still hold.
   */
  moveTo(point: Vec3, motion: number, step: Step, isLast: boolean): Piece {
    const [{ block, scale, isRelative }, { position }, words] = [step, this, new Map<string, string>()];
    const resolution = scale * 0.5 * 10 ** -(scale === 1 ? METRIC : IMPERIAL);
    AXES.forEach((letter, k) => {
      const own = isLast ? block.tokens.find((token) => token.letter === letter) : undefined;
      const origin = isRelative ? position[k] : 0;
      const wanted = point[k] - origin;
      if (own && !(Math.abs(own.value * scale - wanted) > resolution)) {
        words.set(letter, own.text.trimStart());
        position[k] = origin + own.value * scale;
      } else if (!Number.isNaN(wanted) && (own || !(Math.abs(point[k] - position[k]) <= resolution))) {
        const word = this.word(letter, wanted, step);
        words.set(letter, word);
        position[k] = origin + Number(word.slice(1)) * scale;
      }
    });
    return { motion, words };
  }

  /** A line that stays as it is, but for a motion code that the lines before it have displaced. */
  unchanged({ block, action, motion }: Step, text: string): string {
    const statesMotion = block.g.some((code) => MOTIONS.has(code) || code === 80);
    if (!statesMotion && (action.kind !== 'machine' || motion === this.motion)) return text;
    this.motion = motion;
    if (statesMotion) return text;
    const first = block.tokens.findIndex(({ letter }) => letter !== '' && 'XYZIJKR'.includes(letter));
    return block.tokens
      .map((token, k) => (k === first ? `${blanksOf(token)}G${motion} ${token.text.trimStart()}` : token.text))
      .join('');
  }

  /**
   * The first piece takes the place of the line's geometry, among its other words and comments. A stop goes on the last.
   * @param geometry The letters of the words that the pieces replace.
   */
  lines(block: Block, pieces: readonly Piece[], geometry: string): string[] {
    const isStop = ({ letter, value }: Token): boolean => pieces.length > 1 && letter === 'M' && STOPS.has(value);
    const isGeometry = ({ letter }: Token): boolean => letter !== '' && geometry.includes(letter);
    const isMotion = ({ letter, value }: Token): boolean => letter === 'G' && MOTIONS.has(value);
    const [{ tokens }, [first]] = [block, pieces];
    const [opening, last] = [tokens.findIndex(isGeometry), tokens.findLastIndex(isGeometry)];
    const unplaced = new Map(first.words);
    let head = '';
    tokens.forEach((token, k) => {
      if (isMotion(token)) head += token.value === first.motion ? token.text : `${blanksOf(token)}G${first.motion}`;
      else if (!isGeometry(token)) head += isStop(token) ? '' : token.text;
      else {
        const words =
          k === opening && first.motion !== this.motion && !tokens.some(isMotion) ? [`G${first.motion}`] : [];
        for (const [letter, word] of unplaced) {
          const isDue =
            letter === token.letter ||
            (!(letter in block.words) && (k === last || (letter < token.letter && token.letter >= 'X')));
          if (isDue && unplaced.delete(letter)) words.push(word);
        }
        if (words.length > 0) head += blanksOf(token) + words.join(' ');
      }
    });
    const lines = [/^\s/.test(tokens[0].text) ? head : head.trimStart()];
    for (let k = 1; k < pieces.length; k++) {
      const { motion, words } = pieces[k];
      lines.push([`G${motion}`, ...words.values()].join(' '));
    }
    for (const token of tokens) if (isStop(token)) lines[lines.length - 1] += ` ${token.text.trim()}`;
    this.motion = pieces[pieces.length - 1].motion;
    return lines;
  }
}

const blanksOf = ({ text }: Token): string => text.slice(0, text.length - text.trimStart().length);
