import { closeSync, openSync, readSync, statSync } from 'node:fs';

export const isCadFile = (path: string): boolean => /\.(ste?p|ige?s)$/i.test(path);

export const isMeshFile = (path: string): boolean => /\.(stl|obj|ply)$/i.test(path);

/** Anything but a file that starts otherwise than JSON does. If it cannot be read, the surface's reader will say why. */
export function isSavedSurface(path: string): boolean {
  if (/\.json$/i.test(path)) return true;
  try {
    if (!statSync(path).isFile()) return true;
    const [descriptor, start] = [openSync(path, 'r'), Buffer.alloc(256)];
    const length = readSync(descriptor, start);
    closeSync(descriptor);
    return !isMeshFile(path) && !isCadFile(path) && /^[\s\0\uFFFD]*\{/.test(start.toString('utf8', 0, length));
  } catch {
    return !isCadFile(path) && !isMeshFile(path);
  }
}
