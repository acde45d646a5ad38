import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import type { Config } from '../../config/config.js';
import { InputError } from '../../input-error.js';
import type { Reading } from '../../motion/reading.js';
import { voidingLast } from '../watch/slip.js';

const FORMAT = 'surfloop-journal';
const VERSION = 2;
const HEADER_START = `{"format":"${FORMAT}"`;

const vector = z.tuple([z.number(), z.number(), z.number()]).readonly();
const settings = z.record(z.string(), z.number()).readonly();
const header = z.looseObject({
  format: z.literal(FORMAT),
  version: z.int().positive(),
  originalSettings: settings.optional(),
});
/** Version 1 has neither. */
const stamp = { time: z.string().optional(), offset: vector.optional() };
const ball = { centre: vector, tipRadius: z.number().min(0) };
const reference = z.enum(['routine', 'after-pause']).optional();
const place = { target: z.object({ u: z.number(), v: z.number(), reference }), ...ball };
const approach = z.object({ direction: vector, feed: z.number().positive() }).optional();
const record = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('touch'), ...place, sigma: z.number().positive(), approach, ...stamp }),
  z.object({ kind: z.literal('miss'), ...place, ...stamp }),
  // A contact where all should have been clear.
  z.object({ kind: z.literal('obstacle'), ...ball, ...stamp }),
  // A known point did not repeat, so the readings before this may not share one frame. The last `discard` of them came
  // after a slip.
  z.object({ kind: z.literal('moved'), discard: z.int().min(0).optional(), ...stamp }),
  // Takes the place of the header's.
  z.object({ kind: z.literal('settings'), originalSettings: settings, ...stamp }),
]);

export type JournalRecord = z.output<typeof record>;
export type MachineSettings = z.output<typeof settings>;

export const isReading = (entry?: JournalRecord): entry is JournalRecord & Reading =>
  entry?.kind === 'touch' || entry?.kind === 'miss';

export function readingsOf(records: readonly (JournalRecord | undefined)[]): Reading[] {
  let readings: Reading[] = [];
  for (const entry of records) {
    if (isReading(entry)) readings.push(entry);
    else if (entry?.kind === 'moved' && entry.discard) readings = voidingLast(readings, entry.discard);
  }
  return readings;
}

/** What gives the records their meaning, and so must not change within a run. All else may. */
const setup = ({ units, region, probe }: Config): Record<string, unknown> => ({
  units,
  region,
  'probe.tipRadius': probe ? (probe.tipRadius ?? 0) : null,
  'probe.reports': probe?.reports ?? null,
});

export const headerLine = (config: Config, originalSettings?: MachineSettings): string =>
  `${JSON.stringify({ format: FORMAT, version: VERSION, ...setup(config), originalSettings })}\n`;

export function recordLine(entry: JournalRecord): string {
  if (!isReading(entry)) return `${JSON.stringify(entry)}\n`;
  const { u, v, reference } = entry.target;
  return `${JSON.stringify({ ...entry, target: { u, v, reference } })}\n`;
}

function parsed(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

export const parseRecord = (line: string): JournalRecord | undefined => record.safeParse(parsed(line)).data;

export const settingsInHeader = (line: string): MachineSettings | undefined =>
  header.safeParse(parsed(line.trim())).data?.originalSettings;

/** Whether the text is what a crash leaves of a header. */
export const isCutHeader = (text: string): boolean =>
  !text.includes('\n') &&
  parsed(text) === undefined &&
  HEADER_START.startsWith(text.replace(/\0+$/, '').slice(0, HEADER_START.length));

/** A config that leaves its region out gives the user nothing to put back. */
export const regionAdvice = ({ outline, nominal }: Config): string =>
  outline?.program === undefined && !nominal
    ? ''
    : ` A region that is left out follows ${nominal ? 'the nominal' : 'outline.program'}. If that has changed, state the run's region in the config.`;

export function checkHeader(line: string, config: Config, hasReadings: boolean): void {
  const saved = header.safeParse(parsed(line.trim())).data;
  if (!saved) throw new InputError('this is not a surfloop journal, which is UTF-8 and names its format on line 1.');
  if (saved.version > VERSION) {
    throw new InputError(`it has format version ${saved.version}, from a newer surfloop. Upgrade to open it.`);
  }
  // The top of the region gives no reading its meaning, and has to be raised when the part turns out to be taller.
  const top = z.object({ z: z.tuple([z.number(), z.number()]) }).safeParse(saved.region).data?.z[1] ?? Infinity;
  const { region } = config;
  const asSaved: Config = { ...config, region: { ...region, z: [region.z[0], Math.min(top, region.z[1])] } };
  for (const [key, value] of hasReadings ? Object.entries(setup(asSaved)) : []) {
    // Through JSON, -0 becomes 0.
    if (isDeepStrictEqual(saved[key], parsed(JSON.stringify(value)))) continue;
    throw new InputError(
      `the run was made with ${key} ${JSON.stringify(saved[key])}, but the config has ${JSON.stringify(setup(config)[key])}. ` +
        `Put it back, or start a new run.${key === 'region' ? regionAdvice(config) : ''}`,
    );
  }
}
