import { z } from 'zod';
import { probeDriver } from '../entry.js';
import { length, link, section, stylus } from '../keys.js';

/** In millimetres a minute. */
const RAPID = 3000;

export const marlin = probeDriver(
  section({ driver: z.literal('marlin'), ...link, ...stylus, rapid: length.optional() }),
  async (block, { connect, millimetres }) => {
    const { MarlinProbe } = await import('./driver.js');
    return new MarlinProbe(connect, { ...block, rapid: block.rapid === undefined ? RAPID : block.rapid * millimetres });
  },
);
