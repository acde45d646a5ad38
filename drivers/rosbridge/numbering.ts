import type { Header } from '../ros/fields.js';

/** A number this far behind the highest is from another publisher, or from one that has started again. */
const REORDERING = 64;
const MOST_FRAMES = 64;

/** Counts the messages that never came, by the numbers that ROS 1 publishers give them. */
export class Numbering {
  /** By frame, since each sensor on a topic counts for itself. */
  private readonly runs = new Map<string, { lowest: number; highest: number; count: number; isOne: boolean }>();
  missing = 0;

  note({ frame, seq }: Header): void {
    if (seq === undefined || !Number.isSafeInteger(seq)) return;
    const run = this.runs.get(frame);
    if (!run && this.runs.size < MOST_FRAMES)
      this.runs.set(frame, { lowest: seq, highest: seq, count: 1, isOne: true });
    if (!run?.isOne) return;
    const gaps = (): number => Math.max(0, run.highest - run.lowest + 1 - run.count);
    this.missing -= gaps();
    run.isOne = seq > run.highest - REORDERING;
    [run.lowest, run.highest] = [Math.min(run.lowest, seq), Math.max(run.highest, seq)];
    run.count++;
    if (run.isOne) this.missing += gaps();
  }
}
