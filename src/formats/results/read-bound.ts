import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { z } from 'zod';
import { readText } from '../text.js';
import { folderOf, isFolder } from './read-faces.js';
import { FACES_FOLDER } from './result-folder.js';

const REPORT = z.object({ bound95: z.number().nonnegative() });

/** The 95% bound in the report that was saved with a surface, in the surface's units, if there is such a report. */
export function readBound(path: string): number | undefined {
  const isOwn = isFolder(path) || basename(path) === 'surface.json' || basename(dirname(path)) === FACES_FOLDER;
  const report = join(folderOf(path), 'report.json');
  if (!isOwn || !existsSync(report)) return undefined;
  try {
    return REPORT.parse(JSON.parse(readText(report))).bound95;
  } catch {
    return undefined;
  }
}
