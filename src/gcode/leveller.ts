import type { Vec3 } from '../linalg/vector.js';
import type { Correction } from './correction.js';
import type { Interpreter } from './interpreter.js';
import { atLine, Refusal } from './refusal.js';
import { isPlaced, type Action, type Step } from './step.js';
import { Writer, type Piece } from './writer.js';

const MARK = '(Levelled by surfloop. Do not level it again.)';
const MARKED = /levelled by surfloop/i;
/** A tape's start and a program's number must come before any comment. */
const PREAMBLE = /^\s*(?:%|[Oo]\s*\d|$)/;

/** Turns each line of a program into the lines that follow the surface. */
export class Leveller {
  /** How many lines it has given. */
  written = 0;
  private readonly writer = new Writer();
  private isMarked = false;

  constructor(
    private readonly interpreter: Interpreter,
    private readonly correction: Correction,
  ) {}

  level(text: string): string[] {
    const { interpreter } = this;
    try {
      const step = interpreter.read(text);
      if (MARKED.test(text))
        throw new Refusal('the program has been levelled already, and would be corrected twice. Level the original.');
      const lines = this.linesFor(step, text);
      // The path was checked in these units, so the machine must not run it in others.
      if (interpreter.doubts.units === interpreter.line) lines.unshift(step.scale === 1 ? 'G21' : 'G20');
      if (!this.isMarked && !PREAMBLE.test(text)) this.isMarked = lines.unshift(MARK) > 0;
      this.written += lines.length;
      return lines;
    } catch (error) {
      throw atLine(error, interpreter.line);
    }
  }

  private linesFor(step: Step, text: string): string[] {
    const [{ block, action, from, to }, { writer, correction }] = [step, this];
    correction.scale = step.scale;
    // Most machines come back from a tool change to where they were, so that place's correction is the best guess.
    if (block.m.includes(6) && !Number.isNaN(writer.position[0] + writer.position[1]))
      correction.blind = correction.at(writer.position[0], writer.position[1]);
    for (let k = 0; k < 3; k++) if (Number.isNaN(from[k])) writer.position[k] = NaN;

    if ('ends' in action) {
      const pieces = this.moves(step, from, action.ends, action.kind === 'rapid', true);
      return writer.lines(block, pieces, action.kind === 'arc' ? 'XYZIJKRP' : 'XYZ');
    }
    if (action.kind === 'cycle') return writer.lines(block, this.holes(step, action), 'XYZRLPQ');
    for (let k = 0; k < 3; k++) if (from[k] !== to[k]) writer.position[k] = to[k];
    if (action.kind !== 'none' && !isPlaced(to)) correction.blind = 0;
    if (action.kind !== 'home' || action.via === undefined || correction.clear(action.via) === action.via)
      return [writer.unchanged(step, text)];
    const raised = ` ${writer.word('Z', correction.clear(action.via), step)}`;
    return [writer.unchanged(step, block.tokens.map((token) => (token.letter === 'Z' ? raised : token.text)).join(''))];
  }

  /** @param endsLine Whether the last of the ends is the one that the line's own words name. */
  private moves(step: Step, from: Vec3, ends: readonly Vec3[], isRapid: boolean, endsLine: boolean): Piece[] {
    const [{ writer, correction }, pieces] = [this, [] as Piece[]];
    ends.forEach((end, k) => {
      const points = correction.move(k > 0 ? ends[k - 1] : from, end, isRapid, writer.position[2]);
      points.forEach((point, n) => {
        const isLast = endsLine && k === ends.length - 1 && n === points.length - 1;
        const piece = writer.moveTo(point, isRapid ? 0 : 1, step, isLast);
        if (piece.words.size > 0) pieces.push(piece);
      });
    });
    return pieces.length > 0 || !endsLine ? pieces : [{ motion: isRapid ? 0 : 1, words: new Map() }];
  }

  /** Each hole becomes a levelled rapid and a cycle of its own, since a cycle's own crossing cannot follow the surface. */
  private holes(step: Step, { holes, settings, retract }: Extract<Action, { kind: 'cycle' }>): Piece[] {
    const [{ writer, correction }, { isRelative, motion = 81 }, pieces] = [this, step, [] as Piece[]];
    let from = step.from;
    for (const { x, y, crossing, top, bottom, end } of holes) {
      const by = correction.cutAt([x, y, bottom]);
      const lift: Vec3[] = crossing > from[2] ? [[from[0], from[1], crossing]] : [];
      const approach = this.moves(step, from, [...lift, [x, y, crossing]], true, false);
      // Even a G0 that goes nowhere starts a new series, and so makes G98 return to the present height.
      pieces.push(...(approach.length > 0 ? approach : [this.stay(step)]));

      const standing = writer.position[2];
      const r = writer.word('R', isRelative ? top + by - standing : top + by, step);
      const z = writer.word('Z', isRelative ? bottom - top : bottom + by, step);
      const place = [x, y].map((value, k) => writer.word('XY'[k], isRelative ? 0 : value, step)).join(' ');
      pieces.push({ motion, words: new Map([['', `G${retract} ${place} ${z} ${r}${settings}`]]) });
      const rest = step.scale * Number(r.slice(1)) + (isRelative ? standing : 0);
      writer.position[2] = retract === 99 ? rest : Math.max(standing, rest);

      from = [x, y, end];
      if (retract === 98 && end !== crossing) pieces.push(...this.moves(step, [x, y, crossing], [from], true, false));
    }
    return pieces;
  }

  private stay(step: Step): Piece {
    const word = this.writer.word('X', step.isRelative ? 0 : this.writer.position[0], step);
    return { motion: 0, words: new Map([['X', word]]) };
  }
}
