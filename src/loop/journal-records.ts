import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { InputError } from '../input-error.js';
import type { Config } from '../config/config.js';
import type { Reading } from '../motion/reading.js';

const FORMAT = 'surfloop-journal';
const VERSION = 1;
const HEADER_START = `{"format":"${FORMAT}"`;

const header = z.looseObject({ format: z.literal(FORMAT), version: z.int().positive() });
const place = {
  target: z.object({ u: z.number(), v: z.number() }),
  centre: z.tuple([z.number(), z.number(), z.number()]),
  tipRadius: z.number().min(0),
};
const record = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('touch'), ...place, sigma: z.number().positive() }),
  z.object({ kind: z.literal('miss'), ...place }),
]);

/** What gives the records their meaning, and so must not change within a run. All else may. */
const setup = ({ units, region, probe }: Config): Record<string, unknown> => ({
  units,
  region,
  'probe.tipRadius': probe?.tipRadius ?? null,
  'probe.reports': probe?.reports ?? null,
});

export const headerLine = (config: Config): string =>
  `${JSON.stringify({ format: FORMAT, version: VERSION, ...setup(config) })}\n`;

export const recordLine = (reading: Reading): string =>
  `${JSON.stringify({ ...reading, target: { u: reading.target.u, v: reading.target.v } })}\n`;

function parsed(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

export const parseRecord = (line: string): Reading | undefined => record.safeParse(parsed(line)).data;

/** Whether the text is what a crash leaves of a header. */
export const isCutHeader = (text: string): boolean =>
  !text.includes('\n') &&
  parsed(text) === undefined &&
  HEADER_START.startsWith(text.replace(/\0+$/, '').slice(0, HEADER_START.length));

export function checkHeader(line: string, config: Config, hasReadings: boolean): void {
  const saved = header.safeParse(parsed(line.trim())).data;
  if (!saved) throw new InputError('this is not a surfloop journal, which is UTF-8 and names its format on line 1.');
  if (saved.version > VERSION) {
    throw new InputError(`it has format version ${saved.version}, from a newer surfloop. Upgrade to open it.`);
  }
  for (const [key, value] of hasReadings ? Object.entries(setup(config)) : []) {
    // Through JSON, -0 becomes 0.
    if (isDeepStrictEqual(saved[key], parsed(JSON.stringify(value)))) continue;
    throw new InputError(
      `the run was made with ${key} ${JSON.stringify(saved[key])}, but the config has ${JSON.stringify(value)}. ` +
        'Put it back, or start a new run.',
    );
  }
}
