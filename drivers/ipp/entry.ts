import { z } from 'zod';
import { probeDriver } from '../entry.js';
import { link, section, stylus } from '../keys.js';

export const ipp = probeDriver(
  section({
    driver: z.literal('ipp'),
    ...link,
    ...stylus,
    reports: z.literal('centre', 'must be centre, which is what I++ reports').default('centre'),
    approach: stylus.approach.unwrap().default('normal'),
    coordinates: z.enum(['part', 'machine']).optional(),
  }),
  async (block, { connect, millimetres }) => {
    const { IppProbe } = await import('./driver.js');
    const { tipRadius = 0, overtravel } = block;
    return new IppProbe(connect, {
      ...block,
      tipRadius: tipRadius * millimetres,
      overtravel: overtravel && overtravel * millimetres,
    });
  },
);
