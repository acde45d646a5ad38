import type { BallMiss, BallTouch, JudgedTouch, TouchState } from '../../evidence/touch-evidence.js';
import type { Place } from '../../filter/chart.js';
import type { Face } from '../face.js';

export const isSameTarget = (a?: Place, b?: Place): boolean => a !== undefined && a.u === b?.u && a.v === b.v;

/** Every touch and miss of a run, whichever face has it, so that faces can be made again from them. */
export class TouchLedger {
  readonly misses: BallMiss[] = [];
  /** In their order. Each has its verdict as of the last `update`, and the face that had it then. */
  private readonly entries: { touch: JudgedTouch; face?: Face }[] = [];

  get length(): number {
    return this.entries.length;
  }

  /** Returns its order. */
  add(ball: BallTouch): number {
    const order = this.entries.length;
    this.entries.push({ touch: { ball, order, state: 'kept', confirmed: false } });
    return order;
  }

  ball(order: number): BallTouch {
    return this.entries[order].touch.ball;
  }

  /** Takes down the faces' verdicts. */
  update(faces: readonly Face[]): void {
    for (const entry of this.entries) entry.face = undefined;
    for (const face of faces) for (const touch of face.touches) this.entries[touch.order] = { touch, face };
  }

  /** The face that had more than half of these touches. */
  keeperOf(orders: readonly number[]): Face | undefined {
    const faces = orders.map((order) => this.entries[order].face);
    return [...new Set(faces)].find((face) => 2 * faces.filter((one) => one === face).length > faces.length);
  }

  /**
   * The touches for a new face. What repeats have shown holds on any face. A doubt, or an error of prediction, says as
   * much about the face as about the touch, and so is kept only if it is that of the new face's forerunner.
   */
  handOver(orders: readonly number[], forerunner?: Face): JudgedTouch[] {
    const sorted = [...new Set(orders)].sort((a, b) => a - b).map((order) => this.entries[order]);
    return sorted.map(({ touch, face }) => {
      if (face && face === forerunner) return touch;
      const { ball, order, confirmed } = touch;
      const isRepeated = sorted.some(
        (other) => other.touch !== touch && isSameTarget(other.touch.ball.target, ball.target),
      );
      const state: TouchState = isRepeated && touch.state !== 'rim' ? touch.state : 'kept';
      return { ball, order, state, confirmed };
    });
  }
}
