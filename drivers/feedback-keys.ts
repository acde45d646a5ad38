import { z } from 'zod';
import { seconds } from './keys.js';

/** For a scanner that can be told where to look. */
export const steerable = { feedback: z.boolean().default(false), pause: seconds.default(0.25) };
