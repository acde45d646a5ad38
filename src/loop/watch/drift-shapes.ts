import { DRIFT } from './tuning.js';

/** One way in which a machine may drift: the columns of the basis that it uses, and its share of the prior. */
export interface Shape {
  readonly columns: readonly number[];
  readonly weight: number;
}

/** The time constant of a warm-up after a pause, in touches. */
const AFTER_PAUSE = 24;

/**
 * The curves that a drift in height is made of. Time is the number of touches made before, since a machine warms by
 * working, and every curve is 0 at the first touch.
 */
export class DriftBasis {
  readonly shapes: readonly Shape[];
  private readonly curves: ((time: number) => number)[] = [];

  /**
   * @param span The touches so far.
   * @param pauses The times at which later sittings began. A machine may have cooled in a pause, and then warms again.
   */
  constructor(span: number, pauses: readonly number[] = []) {
    const add = (curve: (time: number) => number): number => this.curves.push(curve) - 1;
    const warmUp = (start: number, touches: number): number =>
      add((time) => (time > start ? 1 - Math.exp((start - time) / touches) : 0));
    const steady = add((time) => time / 100);
    const warmUps = DRIFT.warmUps.map((touches) => warmUp(0, touches));
    const middling = warmUps[warmUps.length >> 1];
    const piece = Math.max(DRIFT.shortestPiece, span / DRIFT.mostPieces);
    // The steps of a random walk.
    const wander = Array.from({ length: Math.ceil(span / piece) }, (_, k) =>
      add((time) => Math.sqrt(piece / 100) * Math.min(1, Math.max(0, time / piece - k))),
    );
    const shapes: Shape[] = [
      { columns: [steady], weight: 0.4 },
      ...warmUps.map((column) => ({ columns: [column], weight: 0.4 / warmUps.length })),
      { columns: [steady, middling], weight: 0.1 },
      { columns: wander, weight: 0.05 },
      { columns: [steady, middling, ...wander], weight: 0.05 },
    ];
    const jumps = pauses.map((start) => add((time) => Number(time >= start)));
    const restarts = [...jumps, ...pauses.map((start) => warmUp(start, AFTER_PAUSE))];
    this.shapes =
      pauses.length === 0
        ? shapes
        : [
            { columns: jumps, weight: 0.2 },
            ...shapes.flatMap(({ columns, weight }) =>
              [columns, [...columns, ...restarts]].map((all) => ({ columns: all, weight: 0.4 * weight })),
            ),
          ];
  }

  get size(): number {
    return this.curves.length;
  }

  row(time: number): number[] {
    return this.curves.map((curve) => curve(time));
  }
}
