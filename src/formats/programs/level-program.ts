import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { levelLines, type LevelOptions, type LevelReport } from '../../gcode/level.js';
import type { SavedSurface } from '../results/surface-json.js';
import { draftOf, unwritable } from '../write-whole.js';
import { measuredFaces } from './measured-faces.js';
import { withProgram } from './program-file.js';

/** Characters that are written at a time. */
const BATCH = 1 << 16;

type Surfaces = SavedSurface | readonly SavedSurface[];

function level(
  saved: Surfaces,
  lines: Iterable<string>,
  options: LevelOptions,
  take: (line: string) => void,
): LevelReport {
  const { faces, scale } = measuredFaces(saved);
  const levelled = levelLines(faces, scale, lines, options);
  for (;;) {
    const next = levelled.next();
    if (next.done) return next.value;
    take(next.value);
  }
}

/** Makes the text of a G-code program follow a surface, or the faces of a part. It throws for what is not safe to level. */
export function levelProgram(
  saved: Surfaces,
  program: string,
  options: LevelOptions = {},
): LevelReport & { readonly program: string } {
  const lines = program.replace(/^\uFEFF/, '').split(/\r\n?|\n/);
  if (lines.at(-1) === '') lines.pop();
  const [written, lineEnd] = [[] as string[], program.includes('\r\n') ? '\r\n' : '\n'];
  const report = level(saved, lines, options, (line) => written.push(line + lineEnd));
  return { ...report, program: written.join('') };
}

/** The same from file to file, in memory that does not grow with the program. If it throws, `to` stays as it was. */
export function levelFile(saved: Surfaces, from: string, to: string, options: LevelOptions = {}): LevelReport {
  const draft = draftOf(to);
  const writing = <T>(act: () => T): T => {
    try {
      return act();
    } catch (error) {
      throw unwritable(to, error);
    }
  };
  return withProgram(from, ({ lines, lineEnd, encoding }) => {
    const descriptor = writing(() => openSync(draft, 'w'));
    let batch = '';
    const flush = (): void => {
      writing(() => writeFileSync(descriptor, batch, encoding));
      batch = '';
    };
    try {
      let report: LevelReport;
      try {
        report = level(saved, lines, options, (line) => (batch += line + lineEnd).length > BATCH && flush());
        flush();
        writing(() => fsyncSync(descriptor));
      } finally {
        closeSync(descriptor);
      }
      writing(() => renameSync(draft, to));
      return report;
    } finally {
      rmSync(draft, { force: true });
    }
  });
}
