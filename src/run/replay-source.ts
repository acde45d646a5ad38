import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync, statSync } from 'node:fs';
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
  let name: string | undefined;
  const nameOf = (bytes: number): string => `file ${bytes} ${digest(path, bytes)}`;
  return {
    get name() {
      return (name ??= nameOf(stats.size));
    },
    continues(earlier) {
      const bytes = Number(/^file (\d+) /.exec(earlier)?.[1]);
      if (bytes <= stats.size) return earlier === (bytes === stats.size ? this.name : nameOf(bytes));
      // A checkpoint of version 1 has only the base name.
      if (earlier !== `replay ${basename(path)}`) return false;
      log.warn(
        `The saved scan knows its file only as ${basename(path)}, and takes ${path} for it. If it is another, rename it.`,
      );
      return true;
    },
  };
}

function digest(path: string, bytes: number): string {
  const [hash, block, descriptor] = [createHash('sha256'), Buffer.allocUnsafe(1 << 20), openSync(path, 'r')];
  try {
    for (
      let left = bytes, size;
      left > 0 && (size = readSync(descriptor, block, 0, Math.min(left, block.length), null));
      left -= size
    )
      hash.update(block.subarray(0, size));
  } finally {
    closeSync(descriptor);
  }
  return hash.digest('hex').slice(0, 24);
}
