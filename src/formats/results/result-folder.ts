import { accessSync, constants, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../input-error.js';
import { causeOf } from '../file-error.js';
import { OutputError } from '../write-whole.js';
import { holdsLock, lock } from './lock.js';

export const TRACE_FILE = 'trace.json';
export const JOURNAL_FILE = 'journal.jsonl';
export const CHECKPOINT_FILE = 'scan.voxels';
const LOCK_FILE = 'surfloop.lock';

const RESULT_FILES = ['surface.json', 'surface.step', 'grid.csv', 'report.json', 'curve.json'];
const RUN_FILES = [JOURNAL_FILE, CHECKPOINT_FILE, ...RESULT_FILES, TRACE_FILE, 'report.html'];
const SET_ASIDE = /^replaced-\d+$/;

export const holdsResults = (folder: string): boolean => RESULT_FILES.some((name) => existsSync(join(folder, name)));

/** A journal with no more than its header is left by a run that never got to touch. */
function holdsReadings(path: string): boolean {
  try {
    return /"kind": ?"(touch|miss)"/.test(readFileSync(path, 'latin1'));
  } catch {
    return false;
  }
}

const isResumable = (folder: string): boolean =>
  holdsReadings(join(folder, JOURNAL_FILE)) || existsSync(join(folder, CHECKPOINT_FILE));

/**
 * Makes sure that results can go in the folder, and locks it until the process ends or the returned function is called.
 * Called before the work starts, so that none is done in vain.
 */
export function claimFolder(folder: string, force: boolean): () => void {
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw new InputError(`Cannot use ${folder} for the results: ${causeOf(error)}.`);
  }
  const path = join(folder, LOCK_FILE);
  const release = holdsLock(path) ? () => undefined : lock(path, folder);
  const resumable = !force && isResumable(folder);
  if (!resumable && (force || !holdsResults(folder))) return release;
  release();
  const resume = resumable ? 'Go on with it with --resume, choose' : 'Choose';
  throw new InputError(`${folder} already holds a run. ${resume} another folder, or replace it with --force.`);
}

/** Moves the folder's run into a new folder inside it, so that it outlives a new run that fails. Returns that folder. */
export function setRunAside(folder: string): string | undefined {
  if (!isResumable(folder) && !holdsResults(folder)) return undefined;
  let number = 1;
  while (existsSync(join(folder, `replaced-${number}`))) number++;
  const aside = join(folder, `replaced-${number}`);
  const names = RUN_FILES.filter((name) => existsSync(join(folder, name)));
  try {
    mkdirSync(aside);
    for (const name of names) renameSync(join(folder, name), join(aside, name));
  } catch (error) {
    throw new OutputError(`Cannot set the earlier run aside in ${aside}: ${causeOf(error)}.`);
  }
  return aside;
}

/** Deletes the runs that were set aside, unless something else has been put among their files. */
export function dropRunsSetAside(folder: string): void {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const aside = join(folder, entry.name);
    const isOurs = entry.isDirectory() && SET_ASIDE.test(entry.name);
    if (isOurs && readdirSync(aside).every((name) => RUN_FILES.includes(name))) rmSync(aside, { recursive: true });
  }
}
