export type Fields = Readonly<Record<string, unknown>>;

export const isFields = (value: unknown): value is Fields => typeof value === 'object' && value !== null;

export const fieldsOf = (value: unknown): Fields => (isFields(value) ? value : {});

/** ROS takes the name of a topic or a frame with its leading slash or without. */
export const bare = (name: unknown): string => (typeof name === 'string' ? name.replace(/^\//, '') : '');

export interface Header {
  readonly frame: string;
  /** In seconds. A double resolves today's date to a quarter of a microsecond. */
  readonly stamp: number;
  /** The message's number from its publisher. ROS 2 has none. */
  readonly seq?: number;
}

/** ROS 1, ROS 2 and the readers of their recordings each name a stamp's parts in their own way. */
export function headerOf(message: unknown): Header {
  const { frame_id, stamp, seq } = fieldsOf(fieldsOf(message).header);
  const { sec, secs, nanosec, nsecs, nsec } = fieldsOf(stamp);
  return {
    frame: bare(frame_id),
    stamp: Number(sec ?? secs ?? 0) + 1e-9 * Number(nanosec ?? nsecs ?? nsec ?? 0),
    seq: typeof seq === 'number' ? seq : undefined,
  };
}

const [MOST_NAMES, LONGEST_NAME] = [20, 100];

/** A name from a device or a file, short and printable, for a message. */
export const quoted = (name: string): string => JSON.stringify(name.slice(0, LONGEST_NAME));

export function listOf(names: readonly string[], show: (name: string) => string = quoted): string {
  const more = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : '';
  return names.toSorted().slice(0, MOST_NAMES).map(show).join(', ') + more;
}
