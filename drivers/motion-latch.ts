import { DeviceError } from './device.js';
import type { LineChannel } from './transport/line-channel.js';

class Halted extends DeviceError {
  constructor() {
    super('the machine was halted.');
  }
}

/** Lets a halt cut into a move at any moment, while only one party at a time reads the machine's replies. */
export class MotionLatch {
  /** From a motion command until the machine is known to stand. A failure in between leaves it set. */
  private moving = false;
  private halted = false;
  private current: Promise<unknown> = Promise.resolve();

  /** Every call into a driver goes through here, so that a halt can wait for its end. */
  call<T>(work: () => Promise<T>): Promise<T> {
    const result = work();
    this.current = result.catch(() => undefined);
    return result;
  }

  /** To be called right before a motion command is sent. */
  starting(): void {
    if (this.halted) throw new Halted();
    this.moving = true;
  }

  standing(): void {
    this.moving = false;
  }

  /** If the machine may be moving: sends `brake` at once, ends the wait for the move, and runs `settle`. */
  async halt(channel: LineChannel, brake: () => void, settle: () => Promise<void>): Promise<void> {
    this.halted = true;
    const { moving } = this;
    if (moving) {
      brake();
      channel.interrupt(new Halted());
    }
    await this.current;
    channel.interrupt(undefined);
    if (moving) await settle();
    this.moving = false;
  }
}
