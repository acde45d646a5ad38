import type { Position } from '../drivers/device.js';

/** What is wrong with a virtual machine. Lengths are in the machine's units, and time is counted in touches. */
export interface FlawSettings {
  /** How far the part rises in every 100 touches. */
  readonly drift?: number;
  /** How far it rises in all, at a rate that decays. */
  readonly warmUp?: number;
  /** The time constant of that decay. */
  readonly warmUpTouches?: number;
  /** The part jumps once, when so many touches have been made. A single number is a jump in z. */
  readonly slip?: { readonly after: number; readonly by: number | Position };
  /** The mean pre-travel of a contact on the ball's equator. */
  readonly lobing?: number;
  /** The play of each axis. */
  readonly backlash?: number;
  /** The step in which the height of a contact is reported. */
  readonly quantization?: number;
  /** How much larger the ball is than its stated radius. */
  readonly radiusError?: number;
}

const WARM_UP_TOUCHES = 25;
/** A probe that sits on three points has three lobes. Its pre-travel varies by this share around them. */
const LOBE_SHARE = 0.5;
/** In radians from x: the first lobe lies along no axis. */
const LOBE_ANGLE = 0.4;

/** The state of a machine's flaws, as its moves change it. */
export class Flaws {
  /** The touches that are over. */
  private touches = 0;
  private hasTriggered = false;
  /** The height of the last crossing. A touch is over when the ball is back there. */
  private aloft: number;
  /** How far the ball lags behind the reported position in x and y. A contact always comes from above, so z has none. */
  private readonly lag = [0, 0];

  constructor(
    private readonly settings: FlawSettings,
    start: Position,
  ) {
    this.aloft = start[2];
  }

  /** From the position that the machine reports to where the ball is in the part's first frame. */
  get error(): Position {
    const { drift = 0, warmUp = 0, warmUpTouches = WARM_UP_TOUCHES, slip } = this.settings;
    const { touches, lag } = this;
    const by = slip && touches >= slip.after ? slip.by : 0;
    const [x, y, z] = typeof by === 'number' ? [0, 0, by] : by;
    const risen = (drift * touches) / 100 + warmUp * (1 - Math.exp(-touches / warmUpTouches));
    return [-lag[0] - x, -lag[1] - y, -risen - z];
  }

  /** To be called after each move. */
  noteMove(from: Position, to: Position, triggered: boolean): void {
    const crosses = from[2] === to[2] && (from[0] !== to[0] || from[1] !== to[1]);
    if (crosses) this.aloft = to[2];
    this.hasTriggered ||= triggered;
    if (this.hasTriggered && !triggered && to[2] >= this.aloft)
      [this.touches, this.hasTriggered] = [this.touches + 1, false];
    const half = (this.settings.backlash ?? 0) / 2;
    for (const axis of crosses ? [0, 1] : [])
      this.lag[axis] = Math.max(-half, Math.min(half, this.lag[axis] + to[axis] - from[axis]));
  }

  /** How far the ball is pushed along the part's normal before the probe triggers. Straight from below, it is 0. */
  preTravel([x, y]: Position): number {
    const lobes = 1 + LOBE_SHARE * Math.cos(3 * (Math.atan2(y, x) - LOBE_ANGLE));
    return (this.settings.lobing ?? 0) * Math.hypot(x, y) * lobes;
  }

  reported([x, y, z]: Position): Position {
    const step = this.settings.quantization;
    return [x, y, step ? step * Math.round(z / step) : z];
  }
}
