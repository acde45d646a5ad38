import type { Vec3 } from '../linalg/vector.js';
import type { Block, Token } from './block.js';
import { Refusal } from './refusal.js';
import type { Hole } from './step.js';

const MOST_REPEATS = 10_000;

/** The modes under which a line of a cycle is read. */
export interface CycleModes {
  readonly code: number;
  readonly scale: number;
  readonly isRelative: boolean;
  /** 98 or 99. */
  readonly retract: number;
}

/** A series of canned cycles, which lasts until another kind of move. A line may leave out what an earlier one gave. */
export class CycleSeries {
  private code?: number;
  private kept: Partial<Record<string, Token>> = {};

  /** @param initial The height at which the series began, and to which G98 returns. */
  constructor(private readonly initial: number) {}

  /** Its P and Q words as they were written, since a decimal point changes their unit on some controllers. */
  get settings(): string {
    return [this.kept.P, this.kept.Q].map((word) => (word ? ` ${word.text.trim()}` : '')).join('');
  }

  holes({ words, tokens }: Block, from: Vec3, { code, scale, isRelative, retract }: CycleModes): Hole[] {
    if (code !== this.code) [this.code, this.kept] = [code, {}];
    for (const token of tokens) this.kept[token.letter] = token;
    const [z, r, repeats] = [this.kept.Z?.value, this.kept.R?.value, words.L ?? 1];
    if (z === undefined || r === undefined) throw new Refusal(`G${code} needs both Z and R.`);
    if ('I' in words || 'J' in words || 'K' in words)
      throw new Refusal(`controllers differ on what I, J and K mean in G${code}.`);
    if (!Number.isInteger(repeats) || repeats < 1 || repeats > MOST_REPEATS)
      throw new Refusal(`L must be a whole number from 1 to ${MOST_REPEATS}.`);
    const top = scale * r + (isRelative ? this.initial : 0);
    const bottom = scale * z + (isRelative ? top : 0);
    if (bottom > top) throw new Refusal(`the Z of G${code} is above its R.`);
    const end = retract === 98 ? Math.max(this.initial, top) : top;
    return Array.from({ length: repeats }, (_, k) => {
      const [x, y] = [words.X, words.Y].map((value, axis) =>
        value === undefined ? from[axis] : isRelative ? from[axis] + (k + 1) * scale * value : scale * value,
      );
      return { x, y, crossing: k === 0 ? Math.max(from[2], top) : end, top, bottom, end };
    });
  }
}
