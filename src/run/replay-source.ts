import { createHash } from 'node:crypto';
import { createReadStream, statSync } from 'node:fs';
import { basename } from 'node:path';
import type { DeviceLog } from '../../drivers/device.js';
import type { Feed } from '../loop/scan-source.js';

/**
 * Knows a file by its content, whatever its name or folder, and also once more has been added to its end.
 * Undefined for a pipe, which cannot be read twice, and for a missing file, whose reader will say so.
 */
export function replaySource(path: string, log: DeviceLog): Feed['source'] {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile()) return undefined;
  let whole: Promise<string> | undefined;
  const name = (): Promise<string> => (whole ??= nameOf(path, stats.size));
  return {
    name,
    async continues(earlier) {
      const bytes = Number(/^file (\d+) /.exec(earlier)?.[1]);
      if (bytes <= stats.size) return earlier === (await (bytes === stats.size ? name() : nameOf(path, bytes)));
      // A checkpoint of version 1 has only the base name.
      if (earlier !== `replay ${basename(path)}`) return false;
      log.warn(
        `The saved scan knows its file only as ${basename(path)}, and takes ${path} for it. If it is another, rename it.`,
      );
      return true;
    },
  };
}

/** From the file's first `bytes`. */
async function nameOf(path: string, bytes: number): Promise<string> {
  const hash = createHash('sha256');
  for await (const block of bytes > 0 ? createReadStream(path, { end: bytes - 1, highWaterMark: 1 << 20 }) : [])
    hash.update(block as Buffer);
  return `file ${bytes} ${hash.digest('hex').slice(0, 24)}`;
}
