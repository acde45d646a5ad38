import type { FileHandle } from 'node:fs/promises';
import { Bag } from '@foxglove/rosbag';
import { checkSize, Unreadable, type Channel, type Recording } from './recording.js';
import { unpacker } from './unpackers.js';

const NO_INDEX = 'it is cut short, or its recorder never closed it. "rosbag reindex" saves what is there.';
const ALL_TIME = [
  { sec: 0, nsec: 0 },
  { sec: Infinity, nsec: 0 },
] as const;

/** A ROS 1 bag of version 2.0. Its index lies at its end, and says how many messages each chunk must give. */
export async function openBag(file: FileHandle, size: number): Promise<Recording> {
  const read = async (position: number, wanted: number): Promise<Uint8Array> => {
    const length = Math.max(0, Math.min(wanted, size - position));
    checkSize(length);
    return (await file.read(Buffer.alloc(length), 0, length, position)).buffer;
  };
  if (Buffer.from(await read(0, 13)).toString() !== '#ROSBAG V2.0\n')
    throw new Unreadable('only a bag of version 2.0 is read, and its first line is not "#ROSBAG V2.0".');
  const bag = new Bag({ read, size: () => size });
  const { indexPosition } = await bag.reader.readHeader();
  if (indexPosition === 0 || indexPosition > size) throw new Unreadable(NO_INDEX);
  await bag.open().catch((error: unknown) => {
    throw error instanceof Unreadable ? error : new Unreadable(NO_INDEX);
  });
  const channels = new Map<number, Channel>(
    [...bag.connections].map(([id, { topic, type = '' }]) => [id, { topic, type, encoding: 'ros1' }]),
  );
  if (channels.size !== bag.header?.connectionCount || bag.chunkInfos.length !== bag.header.chunkCount)
    throw new Unreadable(NO_INDEX);
  const unpackers = { lz4: await unpacker('lz4'), bz2: await unpacker('bz2') };
  return {
    channels: [...channels.values()],
    async *messages(isWanted) {
      const wanted = new Map([...channels].filter(([, channel]) => isWanted(channel)));
      for (const chunk of bag.chunkInfos) {
        if (chunk.connections.some(({ conn }) => !channels.has(conn))) throw new Error('its index names no such topic');
        const stated = chunk.connections.reduce((sum, { conn, count }) => sum + (wanted.has(conn) ? count : 0), 0);
        if (stated === 0) continue;
        const messages = await bag.reader.readChunkMessages(chunk, [...wanted.keys()], ...ALL_TIME, unpackers);
        const found = messages.flatMap(({ conn, data }) => {
          const channel = wanted.get(conn);
          return channel && data ? { channel, data } : [];
        });
        if (found.length !== stated)
          throw new Error(`the chunk at byte ${chunk.chunkPosition} has ${found.length} of its ${stated} messages`);
        yield* found;
      }
    },
  };
}
