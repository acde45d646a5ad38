import type { Task } from '../linalg/shared-work.js';

type Tasks = readonly Task<never, unknown>[];

const reading = async (): Promise<Tasks> => [
  (await import('../formats/clouds/fixed-records.js')).READ_RECORDS,
  (await import('../formats/tables/parse-text.js')).PARSE_TEXT,
];

/** What a pool's threads can do. They load only the tasks of their command. */
const TASKS = {
  info: reading,
  fit: async (): Promise<Tasks> => [
    ...(await reading()),
    ...(await import('../fit/cloud/tasks.js')).FIT_TASKS,
    (await import('../formats/results/result-texts.js')).RESULT_TEXTS,
  ],
  inspect: async (): Promise<Tasks> => [
    ...(await reading()),
    ...(await import('../inspect/cloud/tasks.js')).INSPECT_TASKS,
  ],
};

export type Purpose = keyof typeof TASKS;

export const tasksFor = (purpose: Purpose): Promise<Tasks> => TASKS[purpose]();
