import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { InputError } from '../input-error.js';
import { unreadable } from './file-error.js';

const CHUNK = 1 << 20;

/** What any thread needs to read a file that is open. */
export type OpenFile = Pick<ByteSource, 'path' | 'descriptor'>;

export function readAt({ path, descriptor }: OpenFile, position: number, target: Uint8Array): number {
  let filled = 0;
  try {
    for (let got = 1; got > 0 && filled < target.length; filled += got)
      got = readSync(descriptor, target, filled, target.length - filled, position + filled);
  } catch (error) {
    throw unreadable(path, error);
  }
  return filled;
}

/** Reads a file from front to back. Memory grows with the bytes that are really there, never with a header's claim. */
export class ByteSource {
  /** How many bytes have been taken. */
  position = 0;
  readonly descriptor: number;
  private buffer = Buffer.allocUnsafe(CHUNK);
  private start = 0;
  private end = 0;

  constructor(readonly path: string) {
    try {
      this.descriptor = openSync(path, 'r');
    } catch (error) {
      throw unreadable(path, error);
    }
  }

  /** The next `count` bytes, or all that are left. They stay valid until the next call. */
  peek(count: number): Buffer {
    while (this.end - this.start < count && this.readMore());
    return this.buffer.subarray(this.start, Math.min(this.end, this.start + count));
  }

  /** Like `peek`, and moves past them. */
  take(count: number): Buffer {
    const bytes = this.peek(count);
    this.start += bytes.length;
    this.position += bytes.length;
    return bytes;
  }

  /** @param what Names the part of the file, for the error if it is cut short. */
  takeExactly(count: number, what: string): Buffer {
    const bytes = this.take(count);
    if (bytes.length < count) throw this.error(`the file ends at byte ${this.position}, in ${what}. It is cut short.`);
    return bytes;
  }

  skip(count: number, what: string): void {
    for (let left = count; left > 0; left -= CHUNK) this.takeExactly(Math.min(left, CHUNK), what);
  }

  /** The file's length in bytes. Undefined for a pipe. */
  get size(): number | undefined {
    const stats = fstatSync(this.descriptor);
    return stats.isFile() ? stats.size : undefined;
  }

  /** Fills `target` from any place in a file that is no pipe, and returns how many bytes there were. It takes none. */
  readAt(position: number, target: Uint8Array): number {
    return readAt(this, position, target);
  }

  /** All that is left, without taking it. A file of `megabytes` or more is refused, before it is read if it is no pipe. */
  peekAll(megabytes: number): Buffer {
    const limit = megabytes * 2 ** 20;
    if ((this.size ?? 0) >= limit || this.peek(limit).length === limit)
      throw this.error(`the file is larger than ${megabytes} MB.`);
    return this.peek(limit);
  }

  error(message: string): InputError {
    return new InputError(`${this.path}: ${message}`);
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private readMore(): boolean {
    const held = this.end - this.start;
    const buffer = held === this.buffer.length ? Buffer.allocUnsafe(2 * held) : this.buffer;
    this.buffer.copy(buffer, 0, this.start, this.end);
    [this.buffer, this.start, this.end] = [buffer, 0, held];
    try {
      this.end += readSync(this.descriptor, buffer, held, buffer.length - held, null);
    } catch (error) {
      throw unreadable(this.path, error);
    }
    return this.end > held;
  }
}
