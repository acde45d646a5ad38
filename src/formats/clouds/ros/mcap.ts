import type { FileHandle } from 'node:fs/promises';
import { McapStreamReader } from '@mcap/core';
import { checkSize, Unreadable, type Channel, type Recording } from './recording.js';
import { unpacker } from './unpackers.js';

const BLOCK = 1 << 20;

/** An MCAP file, read from front to back, so that it needs no index. A chunk's checksum is tested if it has one. */
export async function openMcap(file: FileHandle): Promise<Recording> {
  const [lz4, zstd] = [await unpacker('lz4'), await unpacker('zstd')];
  const decompressHandlers = {
    lz4: (packed: Uint8Array, size: bigint) => lz4(packed, Number(size)),
    zstd: (packed: Uint8Array, size: bigint) => zstd(packed, Number(size)),
  };
  const [types, channels] = [new Map<number, string>(), new Map<number, Channel>()];
  return {
    get channels() {
      return [...channels.values()];
    },
    async *messages(isWanted) {
      const [reader, block] = [new McapStreamReader({ decompressHandlers }), Buffer.alloc(BLOCK)];
      let [found, stated]: [number, number?] = [0];
      for (let position = 0; !reader.done();) {
        const { bytesRead } = await file.read(block, 0, BLOCK, position);
        if (bytesRead === 0)
          throw new Unreadable('it is cut short, or its recorder never closed it. "mcap recover" saves what is there.');
        position += bytesRead;
        checkSize(reader.bytesRemaining());
        reader.append(block.subarray(0, bytesRead));
        for (let record; (record = reader.nextRecord());) {
          if (record.type === 'Statistics') stated = Number(record.messageCount);
          if (record.type === 'Schema') types.set(record.id, record.name.replace('/msg/', '/'));
          if (record.type === 'Channel' && !channels.has(record.id)) {
            const { id, topic, schemaId, messageEncoding: encoding } = record;
            channels.set(id, { topic, type: types.get(schemaId) ?? 'no type', encoding });
          }
          if (record.type !== 'Message') continue;
          found++;
          const channel = channels.get(record.channelId);
          if (channel && isWanted(channel)) yield { channel, data: record.data };
        }
      }
      // A chunk whose opcode is damaged is passed over as a record of an unknown kind.
      if (stated !== undefined && found < stated) throw new Error(`it has ${found} of its ${stated} messages`);
    },
  };
}
