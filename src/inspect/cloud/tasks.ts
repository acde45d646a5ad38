import type { Task } from '../../linalg/shared-work.js';
import { NUMBER_CELLS, SORT_CELLS } from './cells.js';
import { MEASURE_NEAR, MEASURE_REST } from './distances.js';
import { GATHER } from './gathered.js';

/** The passes over an inspected cloud that threads can share. */
export const INSPECT_TASKS: readonly Task<never, unknown>[] = [
  GATHER,
  MEASURE_NEAR,
  MEASURE_REST,
  NUMBER_CELLS,
  SORT_CELLS,
];
