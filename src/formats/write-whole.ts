import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { causeOf } from './file-error.js';

/** A result could not be saved. */
export class OutputError extends Error {
  override readonly name = 'OutputError';
}

/** A file that may be too long for one string is given as its pieces. */
type Content = string | Uint8Array | readonly Uint8Array[];

/** Writes each file beside its place first, and moves them in only when all are on the disk. */
export function writeWhole(files: ReadonlyMap<string, Content>): void {
  const drafts = new Map<string, string>();
  let current = '';
  try {
    for (const [path, content] of files) {
      current = path;
      const draft = `${path}.${process.pid}.part`;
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
    throw new OutputError(`Cannot write ${current}: ${causeOf(error)}.`);
  }
}
