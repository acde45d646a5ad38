import type { Duplex } from 'node:stream';
import { Observable } from 'rxjs';
import { DeviceError } from '../device.js';
import type { Address } from './address.js';

/** A WebSocket text frame is a string. Everything else is bytes. */
export type Chunk = Buffer | string;

/** An open, two-way connection to a device. */
export interface Link {
  readonly kind: Address['kind'];
  /** For messages. */
  readonly name: string;
  /** What arrives, held back until the one subscriber comes. It completes when the other side closes cleanly. */
  readonly data$: Observable<Chunk>;
  /** Resolves when the system has taken the data, or the link is gone: `data$` tells of that. */
  write(data: Chunk): Promise<void>;
  /** Sends what has been written, then lets go. */
  close(): Promise<void>;
}

/** The link would not open, or broke without a proper close. On a serial line, that is also how a sender ends. */
export class LinkLost extends DeviceError {}

export const TOO_LARGE = 'a frame is larger than 64 MB. Send smaller ones.';

const CAUSES: Partial<Record<string, string>> = {
  ECONNREFUSED: 'the connection was refused. Is the device on, and is the port right?',
  ECONNRESET: 'the other side reset the connection.',
  EPIPE: 'the other side closed the connection.',
  ENOTFOUND: 'there is no host of that name.',
  EAI_AGAIN: 'the host name could not be looked up.',
  EHOSTUNREACH: 'the host cannot be reached.',
  ENETUNREACH: 'the network cannot be reached.',
  WS_ERR_UNSUPPORTED_MESSAGE_LENGTH: TOO_LARGE,
  WS_ERR_UNSUPPORTED_DATA_PAYLOAD_LENGTH: TOO_LARGE,
  EADDRINUSE: 'another program is using that port.',
};

export function linkCause(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return CAUSES[code] ?? `${message.replace(/^Error:? |\.$/g, '')}.`;
}

const CLOSE_GRACE_MS = 1000;

export interface StreamEnds {
  /** Starts an orderly close, after which the stream emits 'close'. */
  readonly finish: () => void;
  /** Lets go at once. */
  readonly abandon: () => void;
  /** Says why an end of the stream was not clean, if it was not. */
  readonly fault?: () => Promise<string | undefined> | string | undefined;
}

/** A link over a Node stream. */
export function streamLink(kind: Link['kind'], name: string, stream: Duplex, ends: StreamEnds): Link {
  let closing = false;
  const closed = new Promise<void>((resolve) => stream.once('close', () => resolve()));
  const unsent = new Set<() => void>();
  void closed.then(() => unsent.forEach((giveUp) => giveUp()));
  const outcome = new Promise<string | undefined>((resolve) => {
    stream.on('error', (error) => resolve(linkCause(error)));
    stream.once('end', () => resolve(ends.fault?.()));
    stream.once('close', () => resolve('the device hung up.'));
  });
  return {
    kind,
    name,
    data$: new Observable<Chunk>((subscriber) => {
      const forward = (chunk: Chunk): void => subscriber.next(chunk);
      stream.on('data', forward);
      void outcome.then((fault) => {
        if (fault === undefined || closing) subscriber.complete();
        else subscriber.error(new LinkLost(`lost the link to ${name}: ${fault}`));
      });
      return () => stream.off('data', forward);
    }),
    write: (data) =>
      new Promise((resolve) => {
        if (closing || !stream.writable) return resolve();
        unsent.add(resolve);
        stream.write(data, () => {
          unsent.delete(resolve);
          resolve();
        });
      }),
    async close() {
      if (!closing) {
        closing = true;
        stream.resume();
        ends.finish();
      }
      let timer: NodeJS.Timeout | undefined;
      await Promise.race([closed, new Promise((resolve) => (timer = setTimeout(resolve, CLOSE_GRACE_MS)))]);
      clearTimeout(timer);
      ends.abandon();
    },
  };
}
