import { existsSync, readFileSync } from 'node:fs';

/** The readings on the whole lines of a journal. */
export const readingsIn = (path) =>
  existsSync(path)
    ? readFileSync(path, 'utf8')
        .split('\n')
        .slice(1, -1)
        .map((line) => JSON.parse(line))
        .filter(({ kind }) => kind === 'touch' || kind === 'miss')
    : [];
