import { Band } from './banded/band.js';

/** A full symmetric matrix as a band, which lets it use the fast factorization. `entry` is asked only for i ≤ j. */
export function denseBand(size: number, entry: (i: number, j: number) => number): Band {
  const band = new Band(
    size,
    Array.from({ length: size }, (_, distance) => distance),
  );
  const { data } = band;
  for (let i = 0; i < size; i++) for (let j = i, at = i * size; j < size; j++) data[at++] = entry(i, j);
  return band;
}
