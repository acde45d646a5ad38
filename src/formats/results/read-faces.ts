import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../input-error.js';
import { readText } from '../text.js';
import { partFaces } from './face-samples.js';
import { readSurface } from './read-surface.js';
import { FACE_FILE, faceFile, faceFilesIn, FACES_FOLDER } from './result-folder.js';
import type { SavedSurface } from './surface-json.js';

/** Only files of the folder's own can be listed. */
const LISTED_FILES = z.object({ faces: z.array(z.object({ file: z.string().regex(FACE_FILE) })).default([]) });

export const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

/** The results folder that a path is, or is a file of. */
export function folderOf(path: string): string {
  if (isFolder(path)) return path;
  return basename(dirname(path)) === FACES_FOLDER ? dirname(dirname(path)) : dirname(path);
}

/** The report has the last word, since a release that knows no faces leaves those of an earlier run where they are. */
function listedFiles(folder: string): string[] {
  const path = join(folder, 'report.json');
  if (!existsSync(path)) return faceFilesIn(folder);
  const text = readText(path);
  try {
    return LISTED_FILES.parse(JSON.parse(text)).faces.map(({ file }) => file);
  } catch {
    throw new InputError(`${path}: this is not a whole surfloop report.`);
  }
}

/** All faces of a results folder: those of the part, the largest first, and then the table. */
export function readFaces(folder: string): SavedSurface[] {
  const files = listedFiles(folder);
  if (files.length <= 1 && existsSync(join(folder, 'surface.json'))) return [readSurface(join(folder, 'surface.json'))];
  if (files.length === 0) throw new InputError(`${folder} holds no surface.json, so it is no folder of results.`);
  const faces = files.map((file) => readSurface(join(folder, file)));
  if (faces.some(({ units }) => units !== faces[0].units))
    throw new InputError(`${folder}: its faces differ in units.`);
  return faces;
}

export interface ChosenFaces {
  readonly faces: readonly SavedSurface[];
  /** What was made of the path, if that is more or less than it seems to name. */
  readonly note?: string;
}

/**
 * The faces that a user means by a path: the part's for a folder or for its own surface.json, and otherwise the file's.
 * @param alone The job takes one face, so that surface.json stands for itself.
 */
export function chooseFaces(path: string, alone = false): ChosenFaces {
  if (isFolder(path)) return { faces: partFaces(readFaces(path)) };
  const [saved, first] = [readSurface(path), join(dirname(path), faceFile(0))];
  const isOfFolder = basename(path) === 'surface.json' && existsSync(first) && readText(first) === readText(path);
  const faces = isOfFolder ? partFaces(readFaces(dirname(path))) : [];
  if (faces.length <= 1) return { faces: [saved] };
  const what = `${path} is the largest of the part's ${faces.length} faces`;
  return alone
    ? { faces: [saved], note: `${what}, and only it is used. The others are in ${dirname(first)}.` }
    : { faces, note: `${what}, and all of them are used. For that one alone, name ${first}.` };
}
