import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { hostname, uptime } from 'node:os';
import { resolve } from 'node:path';
import { InputError } from '../../input-error.js';

interface Holder {
  readonly pid: number;
  readonly host: string;
  /** In seconds since 1970. */
  readonly bootedAt: number;
}

/** Seconds by which two readings of the time of one boot may differ, since the clock gets set. */
const SAME_BOOT = 300;
/** A lock that is still empty after this many milliseconds was left by a crash. */
const WRITING_MS = 2000;

const held = new Set<string>();
const self = (): Holder => ({ pid: process.pid, host: hostname(), bootedAt: Math.round(Date.now() / 1000 - uptime()) });

export const holdsLock = (path: string): boolean => held.has(resolve(path));

/**
 * Takes a lock file, and returns what lets it go. The lock of a process that has died is taken over at once, so that a
 * killed run can be resumed. Where no lock can be written, neither can what it guards, and that write gives the error.
 * @param guarded For the message.
 */
export function lock(path: string, guarded: string): () => void {
  const full = resolve(path);
  for (let tries = 0; ; tries++) {
    try {
      writeFileSync(full, JSON.stringify(self()), { flag: 'wx' });
      break;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') return () => undefined;
    }
    const user = tries < 3 ? liveUser(full) : 'another surfloop';
    if (user) {
      throw new InputError(
        `${guarded} is in use by ${user}. Wait for it, or choose another. If it has gone, delete ${path}.`,
      );
    }
    rmSync(full, { force: true });
  }
  const release = (): void => {
    process.off('exit', release);
    if (held.delete(full)) rmSync(full, { force: true });
  };
  held.add(full);
  process.on('exit', release);
  return release;
}

/** Checked without a schema, since loading zod would slow every command that writes results. */
function holderOf(path: string): Holder | undefined {
  try {
    const { pid, host, bootedAt } = JSON.parse(readFileSync(path, 'utf8')) as Record<string, unknown>;
    const isPid = typeof pid === 'number' && Number.isInteger(pid) && pid > 0;
    return isPid && typeof host === 'string' && typeof bootedAt === 'number' ? { pid, host, bootedAt } : undefined;
  } catch {
    return undefined;
  }
}

/** In words, who holds a lock. Undefined if it is stale. */
function liveUser(path: string): string | undefined {
  const found = holderOf(path);
  if (!found) {
    const age = Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
    return Math.abs(age) < WRITING_MS ? 'another surfloop' : undefined;
  }
  const { pid, host, bootedAt } = self();
  if (found.host !== host) return `a surfloop on the computer ${JSON.stringify(found.host.slice(0, 80))}`;
  if (found.pid === pid) return held.has(path) ? 'another run of this program' : undefined;
  if (Math.abs(found.bootedAt - bootedAt) > SAME_BOOT) return undefined;
  try {
    process.kill(found.pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ESRCH') return undefined;
  }
  return `another surfloop, process ${found.pid}`;
}
