import type { MachineState } from '../device.js';
import type { Conversation } from './conversation.js';
import { askOptional } from './properties.js';

/** In degrees. An alignment to a part that lies flat tilts Z by far less. At this much, a 20 mm stylus leans 1.7 mm. */
const MOST_TILT = 5;

/**
 * The work offset, and whether Z still runs along the stylus. Commands and results are in one system, so a turn about Z
 * bends nothing. But every move takes the way straight up to be clear.
 */
export async function readSystem(
  talk: Conversation,
  system?: string,
): Promise<Pick<MachineState, 'offset' | 'problem'>> {
  if (system === 'MachineCsy') return { offset: [0, 0, 0] };
  if (system !== 'PartCsy') return {};
  const text = (await askOptional(talk, 'GetCsyTransformation(PartCsy)')).get('GetCsyTransformation') ?? '';
  const numbers = text.split(',').map(Number);
  if (numbers.length !== 6 || !numbers.every(Number.isFinite)) return {};
  const [x, y, z, theta] = numbers;
  const tilt = (Math.acos(Math.cos((theta * Math.PI) / 180)) * 180) / Math.PI;
  const problem =
    `the part's coordinate system is tilted by ${tilt.toFixed(1)} degrees, so its Z is not the way up. ` +
    'Level it, or set probe.coordinates to machine.';
  return { offset: [x, y, z], problem: tilt > MOST_TILT ? problem : undefined };
}
