import { z } from 'zod';
import { parseNetSize } from '../filter/net.js';
import { FIT_METHODS } from '../fit/fit-surface.js';
import { UNITS } from '../formats/units.js';
import { InputError } from '../input-error.js';
import { firstProblem, plainWords, section } from './config-errors.js';

const coordinate = z.number().min(-1e9).max(1e9);
const length = z.number().positive().min(1e-9).max(1e9);
const radius = z.number().min(0).max(1e3);
const share = z.number().min(0).max(1);
const seconds = z.number().positive().max(1e6);

const interval = z
  .tuple([coordinate, coordinate], { error: ({ input }) => (input === undefined ? undefined : 'must be [low, high]') })
  .refine(([low, high]) => high - low > 1e-6, 'must be [low, high], with low below high');

const net = z.string().transform((text, context) => {
  try {
    return parseNetSize(text);
  } catch (error) {
    context.addIssue(`is wrong. ${(error as Error).message.slice(0, -1)}`);
    return z.NEVER;
  }
});

const link = {
  port: z.string().min(1),
  baud: z.int().positive().default(115_200),
  timeout: seconds.default(10),
};

const sensor = { sigma: length, systematic: z.number().min(0).max(1e9).optional() };

const vector = z.tuple([coordinate, coordinate, coordinate], { error: 'must be [x, y, z]' });
const matrixRow = z.tuple([coordinate, coordinate, coordinate, coordinate], { error: 'must be four numbers' });

const mounting = {
  units: z.enum(UNITS).optional(),
  transform: section({
    rotate: vector.optional(),
    translate: vector.optional(),
    matrix: z.array(matrixRow).min(3).max(4).optional(),
  })
    .refine(
      ({ matrix, rotate, translate }) => !(matrix && (rotate ?? translate)),
      'takes a matrix, or rotate and translate, not both',
    )
    .refine(
      ({ matrix }) => (matrix?.at(3)?.join() ?? '0,0,0,1') === '0,0,0,1',
      'needs a matrix whose fourth row is 0, 0, 0, 1',
    )
    .optional(),
};

const live = {
  ...mounting,
  profile: section({
    feed: vector.optional(),
    turntable: section({ step: coordinate, centre: z.tuple([coordinate, coordinate]).default([0, 0]) }).optional(),
  })
    .refine(({ feed, turntable }) => feed ?? turntable, 'needs a feed, a turntable or both')
    .optional(),
};

const scanner = z.discriminatedUnion('driver', [
  section({
    driver: z.literal('sim'),
    ...sensor,
    strays: share.default(0),
    offset: coordinate.default(0),
    tilt: z.tuple([coordinate, coordinate]).default([0, 0]),
    points: z.int().positive().default(40_000),
    order: z.enum(['sweep', 'serpentine', 'random']).default('sweep'),
    shadows: z.array(section({ x: coordinate, y: coordinate, radius: length })).default([]),
    rate: z.number().min(1).optional(),
  }),
  section({
    driver: z.literal('replay'),
    ...sensor,
    ...mounting,
    file: z.string().min(1),
    rate: z.number().min(1).optional(),
  }),
  section({
    driver: z.literal('lines'),
    ...sensor,
    ...link,
    ...live,
    idle: seconds.default(5),
    format: z.enum(['text', 'float32', 'float64']).default('text'),
  }).refine(
    ({ format, profile, port }) => format === 'text' || !profile || /^wss?:/.test(port),
    'needs a WebSocket for packed profiles, since each frame is one profile',
  ),
  section({
    driver: z.literal('rosbridge'),
    ...sensor,
    ...link,
    ...live,
    port: z.string().regex(/^wss?:\/\//, 'must be a WebSocket, such as ws://127.0.0.1:9090'),
    idle: seconds.default(5),
    topic: z.string().min(1).default('/cloud'),
    type: z.enum(['PointCloud2', 'LaserScan']).default('PointCloud2'),
    compression: z.enum(['cbor', 'none']).default('cbor'),
    reconnect: z.number().min(0).max(1e6).default(30),
  }),
  section({ driver: z.literal('custom'), ...sensor, ...live }),
]);

const stylus = {
  sigma: length,
  tipRadius: radius.optional(),
  shaftRadius: radius.optional(),
  stylusLength: length.optional(),
  bodyRadius: radius.optional(),
  obstacleWidth: z.number().min(0).max(1e9).optional(),
  reports: z.enum(['centre', 'tip']).default('centre'),
  safeZ: coordinate,
  approach: z.enum(['vertical', 'normal']).optional(),
  overtravel: length.optional(),
  acceleration: length.optional(),
  fastFeed: length.optional(),
  touchFeed: length.optional(),
  keepOut: z.array(section({ x: interval, y: interval, z: interval.optional() })).default([]),
};

const probe = z.discriminatedUnion('driver', [
  section({
    driver: z.literal('sim'),
    ...stylus,
    safeZ: coordinate.optional(),
    rapid: length.optional(),
    missRate: share.default(0),
    chipRate: share.default(0),
  }),
  section({ driver: z.literal('grbl'), ...link, ...stylus }),
  section({ driver: z.literal('marlin'), ...link, ...stylus, rapid: length.optional() }),
  section({
    driver: z.literal('ipp'),
    ...link,
    ...stylus,
    reports: z.literal('centre', 'must be centre, which is what I++ reports').default('centre'),
    coordinates: z.enum(['part', 'machine']).optional(),
  }),
  section({ driver: z.literal('custom'), ...stylus }),
]);

const schema = section({
  $schema: z.string().optional(),
  units: z.enum(['mm', 'in', 'm']).default('mm'),
  region: section({ x: interval, y: interval, z: interval }),
  scanner: scanner.optional(),
  scanners: z.array(scanner).max(8).default([]),
  probe: probe.optional(),
  sim: section({
    part: z.string().min(1).default('franke'),
    seed: z.int().min(0).max(0x7fffffff).default(1),
  }).prefault({}),
  model: section({
    net: net.optional(),
    start: z.string().min(1).optional(),
    method: z.enum(FIT_METHODS).optional(),
  }).prefault({}),
  plan: section({
    strategy: z.enum(['adaptive', 'next-best', 'halton', 'grid']).default('adaptive'),
    boundaryShare: z.number().min(0).lt(1).default(0.24),
  }).prefault({}),
  stop: section({
    tolerance: length.optional(),
    maxTouches: z.int().positive().optional(),
    maxGap: length.optional(),
  }).prefault({}),
}).superRefine(({ region, scanner: first, scanners, probe, stop }, context) => {
  const scanner = first ?? scanners.at(0);
  const refuse = (path: string[], message: string): void => context.addIssue({ code: 'custom', path, message });
  if (!scanner && !probe) refuse([], 'needs a scanner, a probe or both');
  if (probe && stop.tolerance === undefined && stop.maxTouches === undefined) {
    refuse(['stop'], 'needs a tolerance, maxTouches or both, or the probe would never stop');
  }
  if (!scanner && (stop.maxTouches ?? 4) < 4) refuse(['stop', 'maxTouches'], 'must be at least 4 without a scanner');
  const highest = Math.max(region.z[1], ...(probe?.keepOut ?? []).map((box) => box.z?.[1] ?? -Infinity));
  const lowestSafe = highest + (probe?.reports === 'centre' ? (probe.tipRadius ?? 0) : 0);
  if (probe?.safeZ !== undefined && probe.safeZ < lowestSafe) {
    refuse(
      ['probe', 'safeZ'],
      `must be at least ${lowestSafe}, so that the ball clears the region and any keep-out box`,
    );
  }
});

/** A config as a user writes it. */
export type ConfigInput = z.input<typeof schema>;
/** The same, checked and with its defaults filled in. */
export type Config = z.output<typeof schema>;
export type ScannerConfig = NonNullable<Config['scanner']>;
export type ProbeConfig = NonNullable<Config['probe']>;

export const scannersOf = ({ scanner, scanners }: Pick<Config, 'scanner' | 'scanners'>): ScannerConfig[] =>
  scanner ? [scanner, ...scanners] : scanners;

/** A JSON Schema, for editors. */
export const configSchema = (): string =>
  `${JSON.stringify({ title: 'surfloop config', ...z.toJSONSchema(schema, { io: 'input', target: 'draft-7' }) }, null, 2)}\n`;

export function parseConfig(input: unknown): Config {
  const parsed = schema.safeParse(input, { error: plainWords });
  if (!parsed.success) throw new InputError(firstProblem(parsed.error.issues));
  return parsed.data;
}

/** The config as a user would write it, fit to hand over: with no folders in its paths, and no password in an address. */
export function settingsOf(config: Config): Record<string, unknown> {
  const tidy = (key: string, value: unknown): unknown => {
    if (key === '$schema') return undefined;
    if (key === 'net' && Array.isArray(value)) return value.join('x');
    if (typeof value !== 'string') return value;
    return key === 'port'
      ? value.replace(/\/\/[^/]*@/, '//').replace(/\?.*/, '')
      : value.replace(['file', 'part', 'start'].includes(key) ? /^.*[\\/]/ : /^/, '');
  };
  return JSON.parse(JSON.stringify(config, tidy)) as Record<string, unknown>;
}
