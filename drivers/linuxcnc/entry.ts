import { z } from 'zod';
import { probeDriver } from '../entry.js';
import { link, section, stylus } from '../keys.js';

/** It is sent as one word of a command. */
const password = z.string().regex(/^[!-~]{1,64}$/, 'must be one word, of up to 64 ASCII characters');

export const linuxcnc = probeDriver(
  section({
    driver: z.literal('linuxcnc'),
    ...link,
    ...stylus,
    connectPassword: password.default('EMC'),
    enablePassword: password.default('EMCTOO'),
  }),
  async (block, { connect }) => {
    const { LinuxCncProbe } = await import('./driver.js');
    return new LinuxCncProbe(connect, block);
  },
);
