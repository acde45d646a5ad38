import { z } from 'zod';
import { scannerDriver } from '../entry.js';
import { steerable } from '../feedback-keys.js';
import { link, live, seconds, section, sensor } from '../keys.js';

export const lines = scannerDriver(
  section({
    driver: z.literal('lines'),
    ...sensor,
    ...link,
    ...live,
    ...steerable,
    idle: seconds.default(5),
    noReturn: z.array(z.number()).max(16).optional(),
    format: z.enum(['text', 'float32', 'float64']).default('text'),
  }).refine(
    ({ format, profile, port }) => format === 'text' || !profile || /^wss?:/.test(port),
    'needs a WebSocket for packed profiles, since each frame is one profile',
  ),
  async (block, { connect, log }) => {
    const { LinesScanner } = await import('./driver.js');
    return new LinesScanner(connect, { ...block, profiles: block.profile !== undefined }, log);
  },
);
