import type { Aim, Expectation } from '../motion/reading.js';
import type { StopReason } from './report.js';

/** Touch the part at a target. The point, the normal and the sigma are what the model expects there. */
export interface TouchCommand extends Expectation {
  readonly kind: 'touch';
  readonly target: Aim;
}

export interface StopCommand {
  readonly kind: 'stop';
  readonly reason: StopReason;
}

/** What the plan wants next. The guard decides by which moves, if any, that is done. */
export type Command = TouchCommand | StopCommand;
