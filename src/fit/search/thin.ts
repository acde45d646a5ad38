import { clamp } from '../../linalg/vector.js';
import { basisRow } from '../../spline/design.js';
import { solve, type Series, type Solved } from './series.js';

/** A search takes at most this many points: with free parameters, where its cost grows with their cube, and without. */
export const SEARCHED = { free: 160, fixed: 2000 } as const;

/** The numbers of at most `most` of `count` points, evenly spread, with both ends. */
export const evenPicks = (count: number, most: number): number[] =>
  Array.from({ length: Math.min(count, most) }, (_, n) => Math.round((n * (count - 1)) / (Math.min(count, most) - 1)));

export const picked = (column: Float64Array, picks: readonly number[]): Float64Array =>
  Float64Array.from(picks, (k) => column[k]);

const PASSES = 6;

/** A shape that was found on some points, for all of them. Each of the others is placed between its neighbours, at its foot. */
export function filledIn(series: Series, found: Solved, picks: readonly number[]): Solved | undefined {
  const ts = new Float64Array(series.values[0].length).fill(1);
  picks.slice(1).forEach((end, n) => {
    for (let k = picks[n]; k < end; k++)
      ts[k] = found.ts[n] + ((found.ts[n + 1] - found.ts[n]) * (k - picks[n])) / (end - picks[n]);
  });
  let solved = solve(series, { ...found, ts });
  if (ts.length === picks.length || !solved) return solved;
  const [row, { basis, weights }] = [new Float64Array(found.degree + 1), found];
  for (let pass = 0; pass < PASSES; pass++) {
    const { controls } = pass < PASSES - 2 ? found : solved;
    const offsetAt = (t: number, k: number): number[] => {
      const first = basisRow(basis, t, row, weights);
      return controls.map(
        (column, axis) => series.values[axis][k] - row.reduce((sum, part, d) => sum + part * column[first + d], 0),
      );
    };
    for (let k = 1; k < ts.length - 1; k++) {
      const [here, ahead] = [offsetAt(ts[k], k), offsetAt(ts[k] + 1e-7, k)];
      const tangent = here.map((value, axis) => (value - ahead[axis]) / 1e-7);
      const step =
        tangent.reduce((sum, part, axis) => sum + part * here[axis], 0) /
        tangent.reduce((sum, part) => sum + part * part, 0);
      ts[k] = clamp(ts[k] + clamp(step || 0, -1 / picks.length, 1 / picks.length), 0, 1);
    }
    const next = solve(series, { ...found, ts: ts.toSorted() });
    if (next && next.squares < solved.squares) solved = next;
  }
  return solved;
}
