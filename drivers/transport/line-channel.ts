import { DeviceError } from '../device.js';
import type { Chunk, Link } from './link.js';

/** The longest line that I++ allows. Anything longer is thrown away. */
const MAX_LINE = 65_536;
const MAX_QUEUED = 1000;

/** A moment on the clock that `LineChannel.next` goes by. */
export const inSeconds = (seconds: number): number => performance.now() + 1000 * seconds;

/** A link as lines of text, for one reader who asks for them one at a time. */
export class LineChannel {
  private readonly lines: string[] = [];
  private partial = '';
  private overlong = false;
  private ended?: Error;
  private interruption?: Error;
  private wake?: () => void;

  /** @param wanted Picks out the chunks that belong to the conversation. */
  constructor(
    readonly link: Link,
    wanted: (chunk: Chunk) => boolean = () => true,
  ) {
    const end = (error: Error): void => {
      this.ended = error;
      this.wake?.();
    };
    link.data$.subscribe({
      next: (chunk) => wanted(chunk) && this.receive(typeof chunk === 'string' ? chunk : chunk.toString('latin1')),
      error: end,
      complete: () => end(new DeviceError(`lost the link to ${link.name}: the other side closed it.`)),
    });
  }

  /** Sends each character as one byte. */
  send(text: string): void {
    void this.link.write(Buffer.from(text, 'latin1'));
  }

  /** The lines that have arrived and have not been read. */
  unread(): string[] {
    return this.lines.splice(0);
  }

  /** The next line that is not empty, or undefined at the deadline. It throws once the link is gone. */
  async next(deadline: number): Promise<string | undefined> {
    for (;;) {
      const { interruption } = this;
      this.interruption = undefined;
      if (interruption) throw interruption;
      if (this.lines.length > 0) return this.lines.shift();
      if (this.ended) throw this.ended;
      if (performance.now() >= deadline) return undefined;
      await new Promise<void>((resolve) => {
        // Input that came while this process was busy is read after the timers, and must not look like silence.
        const timer = setTimeout(() => setImmediate(resolve), Math.min(deadline - performance.now(), 60_000));
        this.wake = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
  }

  /** Makes the reader's present or next wait throw. Undefined takes that back. */
  interrupt(error?: Error): void {
    this.interruption = error;
    this.wake?.();
  }

  private receive(text: string): void {
    const pieces = (this.partial + text).split(/[\r\n]/);
    this.partial = pieces.pop() ?? '';
    if (this.overlong) this.overlong = pieces.shift() === undefined;
    if (this.partial.length > MAX_LINE) this.overlong = true;
    if (this.overlong) this.partial = '';
    for (const piece of pieces) {
      // Noise on a line that was idle shows as stray bytes before the next reply.
      const line = piece.replace(/^[^!-~]+/, '').trimEnd();
      if (line !== '') this.lines.push(line);
    }
    this.lines.splice(0, this.lines.length - MAX_QUEUED);
    this.wake?.();
  }
}
