import { clamp } from '../linalg/vector.js';
import { following } from './following.js';
import type { Briefing, Planner, Target } from './planner.js';

/** Without a budget, the first grid has about this many nodes. */
const FIRST_GRID = 25;

/** The baseline: the finest even grid that the budget allows or, without one, grids of ever halved pitch. */
export function gridPlanner({ aspect, maxTouches }: Briefing): Planner {
  const [columns, rows] = gridShape(maxTouches ?? FIRST_GRID, aspect);
  return following(maxTouches === undefined ? halving(columns, rows) : serpentine(columns, rows));
}

/** Columns and rows, with near-square cells and at most `budget` nodes, but never less than the four corners. */
export function gridShape(budget: number, aspect: number): [columns: number, rows: number] {
  const columns = clamp(Math.round(Math.sqrt(budget * aspect)), 2, Math.max(2, Math.floor(budget / 2)));
  return [columns, Math.max(2, Math.floor(budget / columns))];
}

export function* serpentine(columns: number, rows: number, onlyOdd = false): Generator<Target> {
  for (let j = 0; j < rows; j++) {
    for (let k = 0; k < columns; k++) {
      const i = j % 2 === 0 ? k : columns - 1 - k;
      if (!onlyOdd || i % 2 === 1 || j % 2 === 1) yield { u: i / (columns - 1), v: j / (rows - 1) };
    }
  }
}

function* halving(columns: number, rows: number): Generator<Target> {
  for (let parts = 1; ; parts *= 2) yield* serpentine((columns - 1) * parts + 1, (rows - 1) * parts + 1, parts > 1);
}
