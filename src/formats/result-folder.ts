import { accessSync, constants, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import type { Estimate } from '../estimate/kalman-filter.js';
import { InputError } from '../input-error.js';
import { causeOf } from './file-error.js';
import { gridCsv } from './grid-csv.js';
import { surfaceStep } from './step.js';
import { surfaceJson } from './surface-json.js';
import type { Units } from './units.js';
import { writeWhole } from './write-whole.js';

export interface Result {
  readonly estimate: Estimate;
  readonly report: object;
}

const RESULT_FILES = ['surface.json', 'surface.step', 'grid.csv', 'report.json'];

export const JOURNAL_FILE = 'journal.jsonl';
export const CHECKPOINT_FILE = 'scan.voxels';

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
  if (resumable || (!force && RESULT_FILES.some((name) => existsSync(join(folder, name))))) {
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

/** Writes surface.json, surface.step, grid.csv and report.json. */
export function saveResult(
  folder: string,
  { estimate, report }: Result,
  { units = 'mm', force = false }: { units?: Units; force?: boolean } = {},
): void {
  // A program may have journalled this very run into the folder, so only results count as another's.
  claimFolder(folder, force || !RESULT_FILES.some((name) => existsSync(join(folder, name))));
  const contents = [
    surfaceJson(estimate.surface, units),
    surfaceStep(estimate.surface, units, basename(resolve(folder))),
    gridCsv(estimate),
    `${JSON.stringify({ ...report, units }, null, 2)}\n`,
  ];
  writeWhole(new Map(RESULT_FILES.map((name, k) => [join(folder, name), contents[k]])));
}
