// The config keys that drivers share, and the pieces that their own are made of.
import { closest } from 'fastest-levenshtein';
import { z } from 'zod';

/** A block of the config, in which an unknown key is an error that names the nearest known one. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const known = Object.keys(shape);
  const nearest = (key: string): string =>
    known.find((name) => name.toLowerCase() === key.toLowerCase()) ?? closest(key, known);
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `has no key ${JSON.stringify(issue.keys[0])}. Did you mean "${nearest(issue.keys[0])}"? ` +
          `Its keys are ${known.join(', ')}`
        : undefined,
  });
}

export const LENGTH_UNITS = ['mm', 'cm', 'm', 'um', 'in', 'ft'] as const;

export const coordinate = z.number().min(-1e9).max(1e9);
export const length = z.number().positive().min(1e-9).max(1e9);
const radius = z.number().min(0).max(1e3);
export const share = z.number().min(0).max(1);
export const seconds = z.number().positive().max(1e6);

export const interval = z
  .tuple([coordinate, coordinate], { error: ({ input }) => (input === undefined ? undefined : 'must be [low, high]') })
  .refine(([low, high]) => high - low > 1e-6, 'must be [low, high], with low below high');

/** For a device on a port. */
export const link = {
  port: z.string().min(1),
  baud: z.int().positive().default(115_200),
  timeout: seconds.default(10),
};

/** For every scanner. */
export const sensor = { sigma: length, systematic: z.number().min(0).max(1e9).optional() };

const vector = z.tuple([coordinate, coordinate, coordinate], { error: 'must be [x, y, z]' });
const matrixRow = z.tuple([coordinate, coordinate, coordinate, coordinate], { error: 'must be four numbers' });

/** For a scanner that reports in a frame of its own. */
export const mounting = {
  units: z.enum(LENGTH_UNITS).optional(),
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

/** For one that may send profiles too. */
export const live = {
  ...mounting,
  profile: section({
    feed: vector.optional(),
    turntable: section({ step: coordinate, centre: z.tuple([coordinate, coordinate]).default([0, 0]) }).optional(),
  })
    .refine(({ feed, turntable }) => feed ?? turntable, 'needs a feed, a turntable or both')
    .optional(),
};

/** One term of the ball's effective radius, as `surfloop qualify` prints it. */
const radiusTerm = section({
  size: z.number().min(-1e3).max(1e3),
  power: z.int().min(0).max(8).default(1),
  lobes: z.int().min(0).max(24).default(0),
  angle: z.number().min(-360).max(360).default(0),
});

/** For every probe. */
export const stylus = {
  sigma: length,
  systematic: z.number().min(0).max(1e9).optional(),
  watch: z.boolean().optional(),
  tipRadius: radius.optional(),
  radiusTerms: z.array(radiusTerm).max(32).optional(),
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
