import { accessSync, constants, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../input-error.js';
import { causeOf } from '../file-error.js';

export const TRACE_FILE = 'trace.json';
export const JOURNAL_FILE = 'journal.jsonl';
export const CHECKPOINT_FILE = 'scan.voxels';

const RESULT_FILES = ['surface.json', 'surface.step', 'grid.csv', 'report.json', 'curve.json'];

export const holdsResults = (folder: string): boolean => RESULT_FILES.some((name) => existsSync(join(folder, name)));

/** A journal with no more than its header is left by a run that never got to touch. */
function holdsReadings(path: string): boolean {
  try {
    return readFileSync(path, 'latin1').trim().includes('\n');
  } catch {
    return false;
  }
}

/** Makes sure that results can go in the folder. Called before the work starts, so that none is done in vain. */
export function claimFolder(folder: string, force: boolean): void {
  const resumable = !force && (holdsReadings(join(folder, JOURNAL_FILE)) || existsSync(join(folder, CHECKPOINT_FILE)));
  if (resumable || (!force && holdsResults(folder))) {
    const resume = resumable ? 'Go on with it with --resume, choose' : 'Choose';
    throw new InputError(`${folder} already holds a run. ${resume} another folder, or replace it with --force.`);
  }
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw new InputError(`Cannot use ${folder} for the results: ${causeOf(error)}.`);
  }
}
