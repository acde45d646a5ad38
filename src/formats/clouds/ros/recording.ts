/** A topic as one publisher, or one recorder, wrote it. */
export interface Channel {
  readonly topic: string;
  /** As ROS 1 spells it, such as sensor_msgs/PointCloud2. */
  readonly type: string;
  /** `ros1`, `cdr`, or one that is not read. */
  readonly encoding: string;
}

export interface Recorded {
  readonly channel: Channel;
  /** It is valid until the next message is asked for. */
  readonly data: Uint8Array;
}

/** A file of messages. Its methods throw a plain `Error`, whose message is a clause, if the file is damaged. */
export interface Recording {
  /** Those that are known so far. After one reading of the messages, that is all of them. */
  readonly channels: readonly Channel[];
  /** The wanted channels' messages from the start, chunk by chunk. */
  messages(isWanted: (channel: Channel) => boolean): AsyncIterable<Recorded>;
}

/** A chunk is held whole, packed and unpacked. Recorders write chunks of about 1 MB, or of one message if that is larger. */
const MAX_CHUNK = 512 * 2 ** 20;

/** An error whose message needs no more words. */
export class Unreadable extends Error {}

export function checkSize(bytes: number): void {
  if (bytes > MAX_CHUNK) throw new Unreadable('it has a chunk or an index of over 512 MB, which is the limit.');
}
