import { z } from 'zod';
import type { Cause } from '../../model/division.js';
import { readDocument } from './read-document.js';
import { FORMAT, VERSION, type SavedTrace } from './trace-json.js';

const CAUSE = z.enum(['steep', 'rim', 'tight', 'miss', 'unseen', 'narrow', 'kept-out'] satisfies Cause[]);

const specks = z.array(z.number()).refine(({ length }) => length % 4 === 0, 'must be four numbers for each point');
const loop = z.array(z.tuple([z.number(), z.number()]));
const piece = z.object({ outer: loop, holes: z.array(loop) });
const schema = z.object({
  settings: z.record(z.string(), z.unknown()),
  history: z.array(z.tuple([z.number(), z.number()])),
  specks: z.object({ kept: specks, rejected: specks }),
  leftOut: z
    .array(
      z.object({
        cause: CAUSE,
        area: z.number(),
        share: z.number(),
        outline: z.array(piece),
      }),
    )
    .optional(),
  givenOutline: z.array(piece).optional(),
  marks: z.array(
    z.object({
      state: z.enum(['kept', 'held', 'rejected', 'miss']),
      point: z.tuple([z.number(), z.number(), z.number()]),
      distance: z.number(),
    }),
  ),
});

export const readTrace = (path: string): SavedTrace =>
  readDocument(path, { format: FORMAT, version: VERSION, schema }, (saved) => saved);
