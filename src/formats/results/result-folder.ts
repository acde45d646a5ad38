import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
} from 'node:fs';
import { join, sep } from 'node:path';
import { InputError } from '../../input-error.js';
import { causeOf } from '../file-error.js';
import { OutputError, writeWhole } from '../write-whole.js';
import { holdsLock, lock } from './lock.js';

export const TRACE_FILE = 'trace.json';
export const JOURNAL_FILE = 'journal.jsonl';
export const CHECKPOINT_FILE = 'scan.voxels';
export const FACES_FOLDER = 'faces';
export const MAP_FILE = 'deviations.csv';
export const TOUCHES_FILE = 'touch-deviations.csv';
export const QIF_FILE = 'results.qif';
const LOCK_FILE = 'surfloop.lock';

const RESULT_FILES = ['surface.json', 'surface.step', 'grid.csv', 'report.json', 'curve.json'];
export const INSPECTION_FILES = [MAP_FILE, TOUCHES_FILE, QIF_FILE];
const RUN_FILES = [JOURNAL_FILE, CHECKPOINT_FILE, ...RESULT_FILES, ...INSPECTION_FILES, TRACE_FILE, 'report.html'];
const SET_ASIDE = /^replaced-\d+$/;

/** From the results folder, for an index from 0. */
export const faceFile = (index: number): string => `${FACES_FOLDER}/${index + 1}.json`;
export const FACE_FILE = /^faces\/[1-9]\d*\.json$/;

/** The files of faces that are in the folder, in their order. */
export function faceFilesIn(folder: string): string[] {
  const faces = join(folder, FACES_FOLDER);
  return (existsSync(faces) && statSync(faces).isDirectory() ? readdirSync(faces) : [])
    .map((name) => `${FACES_FOLDER}/${name}`)
    .filter((name) => FACE_FILE.test(name))
    .sort((a, b) => a.length - b.length || a.localeCompare(b));
}

function dropIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch {
    // It holds files, or is not there.
  }
}

export const holdsResults = (folder: string): boolean =>
  RESULT_FILES.some((name) => existsSync(join(folder, name))) || faceFilesIn(folder).length > 0;

/** Writes all of the files or none, and then removes the faces and deviations of an earlier result that this one lacks. */
export function writeResults(folder: string, files: Readonly<Record<string, string>>): void {
  const faces = join(folder, FACES_FOLDER);
  const wasInspection = ['report.json', MAP_FILE].every((name) => existsSync(join(folder, name)));
  try {
    if (Object.keys(files).some((name) => FACE_FILE.test(name))) mkdirSync(faces, { recursive: true });
    writeWhole(new Map(Object.entries(files).map(([name, content]) => [join(folder, name), content])));
    for (const name of [...faceFilesIn(folder), ...(wasInspection ? INSPECTION_FILES : [])])
      if (!(name in files)) rmSync(join(folder, name), { force: true });
  } catch (error) {
    throw error instanceof OutputError ? error : new OutputError(`Cannot write ${faces}: ${causeOf(error)}.`);
  } finally {
    dropIfEmpty(faces);
  }
}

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
  const faces = faceFilesIn(folder);
  const names = [...RUN_FILES.filter((name) => existsSync(join(folder, name))), ...faces];
  try {
    mkdirSync(aside);
    if (faces.length > 0) mkdirSync(join(aside, FACES_FOLDER));
    for (const name of names) renameSync(join(folder, name), join(aside, name));
  } catch (error) {
    throw new OutputError(`Cannot set the earlier run aside in ${aside}: ${causeOf(error)}.`);
  }
  dropIfEmpty(join(folder, FACES_FOLDER));
  return aside;
}

/** Deletes the runs that were set aside, unless something else has been put among their files. */
export function dropRunsSetAside(folder: string): void {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const aside = join(folder, entry.name);
    const isOurs = entry.isDirectory() && SET_ASIDE.test(entry.name);
    const isOfRun = (name: string): boolean => [...RUN_FILES, FACES_FOLDER].includes(name) || FACE_FILE.test(name);
    const names = isOurs ? readdirSync(aside, { recursive: true, encoding: 'utf8' }) : [];
    if (isOurs && names.every((name) => isOfRun(name.replace(sep, '/')))) rmSync(aside, { recursive: true });
  }
}
