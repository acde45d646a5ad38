import { z } from 'zod';
import { steerable } from '../../drivers/feedback-keys.js';
import { coordinate, interval, length, live, mounting, section, sensor, share, stylus } from '../../drivers/keys.js';
import { PROBE_DRIVERS, SCANNER_DRIVERS } from '../../drivers/table.js';
import { parseNetSize } from '../filter/net.js';
import { FIT_METHODS } from '../fit/fit-surface.js';
import { MAX_CORNERS } from '../formats/dxf/drawing.js';
import { UNITS } from '../formats/units.js';
import { InputError } from '../input-error.js';
import { STRATEGIES, type Strategy } from '../plan/strategies.js';
import { firstProblem, plainWords } from './config-errors.js';

const net = z.string().transform((text, context) => {
  try {
    return parseNetSize(text);
  } catch (error) {
    context.addIssue(`is wrong. ${(error as Error).message.slice(0, -1)}`);
    return z.NEVER;
  }
});

const scanner = z.discriminatedUnion('driver', [
  section({
    driver: z.literal('sim'),
    ...sensor,
    strays: share.default(0),
    offset: coordinate.default(0),
    tilt: z.tuple([coordinate, coordinate]).default([0, 0]),
    wander: length.optional(),
    wanderLines: length.optional(),
    points: z.int().positive().default(40_000),
    order: z.enum(['sweep', 'serpentine', 'random']).default('sweep'),
    shadows: z.array(section({ x: coordinate, y: coordinate, radius: length })).default([]),
    rate: z.number().min(1).optional(),
    ...steerable,
    view: length.optional(),
  }),
  section({
    driver: z.literal('replay'),
    ...sensor,
    ...mounting,
    file: z.string().min(1),
    columns: z
      .array(z.union([z.string(), z.int()]).transform(String))
      .length(3)
      .optional(),
    decimal: z.enum(['.', ',']).optional(),
    pitch: z.union([length, z.tuple([length, length])], { error: 'must be a length or [x, y]' }).optional(),
    channel: z.string().min(1).optional(),
    topic: z.string().min(1).optional(),
    frame: z.string().min(1).optional(),
    rate: z.number().min(1).optional(),
  }),
  ...SCANNER_DRIVERS.map(({ block }) => block),
  section({ driver: z.literal('custom'), ...sensor, ...live, ...steerable }),
]);

/** What is wrong with a simulated machine. */
const flaws = section({
  sigma: z.number().min(0).max(1e9).optional(),
  drift: coordinate.optional(),
  warmUp: coordinate.optional(),
  warmUpTouches: length.optional(),
  slip: section({
    after: z.int().min(0),
    by: z.union([coordinate, z.tuple([coordinate, coordinate, coordinate])], {
      error: 'must be a height or [x, y, z]',
    }),
  }).optional(),
  lobing: length.optional(),
  backlash: length.optional(),
  quantization: length.optional(),
  radiusError: coordinate.optional(),
});

const probe = z.discriminatedUnion('driver', [
  section({
    driver: z.literal('sim'),
    ...stylus,
    safeZ: coordinate.optional(),
    rapid: length.optional(),
    missRate: share.default(0),
    chipRate: share.default(0),
    flaws: flaws.optional(),
  }),
  ...PROBE_DRIVERS.map(({ block }) => block),
  section({ driver: z.literal('custom'), ...stylus }),
]);

const place = z.tuple([coordinate, coordinate]);

const outline = section({
  accuracy: length.optional(),
  polygon: z.array(place).min(3).max(MAX_CORNERS).optional(),
  circle: section({ centre: place, radius: length }).optional(),
  file: z.string().min(1).optional(),
  program: z
    .union([z.string().min(1), z.array(z.string().min(1)).min(1)], { error: 'must be a file or a list of files' })
    .optional(),
  margin: length.optional(),
  layer: z.string().min(1).optional(),
  units: z.enum(UNITS).optional(),
}).superRefine((block, context) => {
  if ([block.polygon, block.circle, block.file, block.program].filter(Boolean).length > 1)
    context.addIssue({ code: 'custom', message: 'takes only one of polygon, circle, file and program' });
  if (block.margin !== undefined && block.program === undefined)
    context.addIssue({ code: 'custom', path: ['margin'], message: 'is only for a program' });
  for (const key of ['layer', 'units'] as const) {
    if (block[key] !== undefined && block.file === undefined)
      context.addIssue({ code: 'custom', path: [key], message: 'is only for a DXF file' });
  }
});

const triple = z.tuple([coordinate, coordinate, coordinate]);
const pose = { translation: triple.optional(), rotation: triple.optional() };

const nominal = section({
  file: z.string().min(1),
  align: z.enum(['best-fit', 'none']).default('best-fit'),
  faces: z.array(z.int().positive()).min(1).optional(),
  units: z.enum(UNITS).optional(),
  placement: section({
    ...pose,
    within: length.optional(),
    withinDegrees: z.number().gt(0).max(20).optional(),
  }).optional(),
});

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
    placement: section(pose).optional(),
    bumps: z
      .array(section({ x: coordinate, y: coordinate, height: coordinate, width: length }))
      .max(100)
      .optional(),
  }).prefault({}),
  model: section({
    net: net.optional(),
    start: z.string().min(1).optional(),
    method: z.enum(FIT_METHODS).optional(),
    faces: z.enum(['auto', 'one']).optional(),
  }).prefault({}),
  outline: outline.optional(),
  nominal: nominal.optional(),
  plan: section({
    strategy: z.enum(Object.keys(STRATEGIES) as [Strategy, ...Strategy[]]).default('adaptive'),
    boundaryShare: z.number().min(0).lt(1).default(0.24),
  }).prefault({}),
  stop: section({
    tolerance: length.optional(),
    profile: length.optional(),
    maxTouches: z.int().positive().optional(),
    maxGap: length.optional(),
  }).prefault({}),
}).superRefine(({ region, scanner: first, scanners, probe, stop, ...rest }, context) => {
  const scanner = first ?? scanners.at(0);
  const refuse = (path: string[], message: string): void => context.addIssue({ code: 'custom', path, message });
  const steered = [...(first ? [first] : []), ...scanners].filter((one) => one.driver !== 'replay' && one.feedback);
  if (steered.length > 1) refuse(['scanners'], 'may have only one scanner with feedback');
  if (steered.some((one) => 'profile' in one && one.profile))
    refuse(['scanner'], 'takes feedback or a profile, since a sweep cannot be told where to look');
  if (!scanner && !probe) refuse([], 'needs a scanner, a probe or both');
  if (stop.profile !== undefined && !rest.nominal)
    refuse(['stop', 'profile'], 'needs a nominal to hold the part against');
  if (rest.nominal && probe) {
    const moot = (path: string[]): void =>
      refuse(path, 'has no use in probing against a nominal, which sets the shape and the plan');
    if (rest.outline) moot(['outline']);
    for (const key of ['net', 'start', 'method'] as const) if (rest.model[key]) moot(['model', key]);
    if (rest.plan.strategy !== 'adaptive') moot(['plan', 'strategy']);
  }
  if (probe && (stop.tolerance ?? stop.profile ?? stop.maxTouches) === undefined) {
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

/** Whether a run may divide its part into faces. Unless it is told, one that is after a stated net or start does not. */
export const dividesFaces = ({ model, probe, stop }: Pick<Config, 'model' | 'probe' | 'stop'>): boolean =>
  model.faces
    ? model.faces === 'auto'
    : (probe !== undefined || stop.tolerance !== undefined) && !model.net && !model.start;

/** A JSON Schema, for editors. With `outline.program` or a nominal, the region and each of its sides may be left out. */
export function configSchema(): string {
  const { required, ...rest } = z.toJSONSchema(schema, { io: 'input', target: 'draft-7' });
  const region = rest.properties?.region as { required?: string[] };
  const whole = { required, properties: { region: { required: region.required } } };
  const byProgram = { required: ['outline'], properties: { outline: { required: ['program'] } } };
  const impliesRegion = { anyOf: [byProgram, { required: ['nominal'] }] };
  delete region.required;
  return `${JSON.stringify({ title: 'surfloop config', ...rest, if: impliesRegion, else: whole }, null, 2)}\n`;
}

/** People write `units: MM` too. A block's own units lie at most three levels down, in `scanners`. */
function withLowerCaseUnits(value: unknown, levels = 3): unknown {
  if (levels === 0 || typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => withLowerCaseUnits(item, levels - 1));
  if (Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [
      key,
      key === 'units' && typeof inner === 'string' ? inner.toLowerCase() : withLowerCaseUnits(inner, levels - 1),
    ]),
  );
}

export function parseConfig(input: unknown): Config {
  const parsed = schema.safeParse(withLowerCaseUnits(input), { error: plainWords });
  if (!parsed.success) throw new InputError(firstProblem(parsed.error.issues));
  return parsed.data;
}
