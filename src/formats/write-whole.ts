import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { rename, rm, writeFile } from 'node:fs/promises';
import { causeOf } from './file-error.js';

/** A result could not be saved. */
export class OutputError extends Error {
  override readonly name = 'OutputError';
}

/** A file that may be too long for one string is given as its pieces. */
type Content = string | Uint8Array | readonly Uint8Array[];

export const unwritable = (path: string, error: unknown): OutputError =>
  new OutputError(`Cannot write ${path}: ${causeOf(error)}.`);

export const draftOf = (path: string): string => `${path}.${process.pid}.part`;

/** Writes each file beside its place first, and moves them in only when all are on the disk. */
export function writeWhole(files: ReadonlyMap<string, Content>): void {
  const drafts = new Map<string, string>();
  let current = '';
  try {
    for (const [path, content] of files) {
      current = path;
      const draft = draftOf(path);
      const descriptor = openSync(draft, 'w');
      drafts.set(path, draft);
      try {
        for (const piece of [content].flat()) writeFileSync(descriptor, piece);
        fsyncSync(descriptor);
      } finally {
        closeSync(descriptor);
      }
    }
    for (const [path, draft] of drafts) renameSync(draft, (current = path));
  } catch (error) {
    for (const draft of drafts.values()) rmSync(draft, { force: true });
    throw unwritable(current, error);
  }
}

/** The same for one file, without holding the thread. */
export async function writeInBackground(path: string, pieces: readonly Uint8Array[]): Promise<void> {
  try {
    await writeFile(draftOf(path), pieces, { flush: true });
    await rename(draftOf(path), path);
  } catch (error) {
    await rm(draftOf(path), { force: true }).catch(() => undefined);
    throw unwritable(path, error);
  }
}
