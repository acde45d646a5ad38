import { mkdirSync, realpathSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { causeOf } from '../formats/file-error.js';
import { InputError } from '../input-error.js';

function behindLinks(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    // A file that is yet to be written has no real path, and nor has a pipe.
    return resolve(path);
  }
}

export function refuseToReplace(output: string, ...inputs: string[]): void {
  if (inputs.some((input) => behindLinks(input) === behindLinks(output)))
    throw new InputError(`${output} is an input, and would be lost. Choose another name.`);
}

/** Returns the outermost folder that it had to make. */
export function makeFolderFor(file: string): string | undefined {
  try {
    return mkdirSync(dirname(file), { recursive: true });
  } catch (error) {
    throw new InputError(`Cannot write ${file}: ${causeOf(error)}.`);
  }
}
