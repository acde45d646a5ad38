import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { causeOf } from './file-error.js';

/** A result could not be saved. */
export class OutputError extends Error {
  override readonly name = 'OutputError';
}

/** Writes each file beside its place first, and moves them in only when all are on the disk. */
export function writeWhole(files: ReadonlyMap<string, string | Uint8Array>): void {
  const drafts = new Map<string, string>();
  let current = '';
  try {
    for (const [path, content] of files) {
      current = path;
      const draft = `${path}.${process.pid}.part`;
      const descriptor = openSync(draft, 'w');
      drafts.set(path, draft);
      try {
        writeFileSync(descriptor, content);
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
