import { z } from 'zod';
import { probeDriver } from '../entry.js';
import { link, section, stylus } from '../keys.js';

export const grbl = probeDriver(
  section({ driver: z.literal('grbl'), ...link, ...stylus }),
  async (block, { connect, log }) => {
    const { GrblProbe } = await import('./driver.js');
    return new GrblProbe(connect, block, log);
  },
);
