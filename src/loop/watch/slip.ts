import { brief } from '../../formats/message-numbers.js';
import type { Reading } from '../../motion/reading.js';
import type { Slip } from '../report.js';

/** The readings, with the last so many marked as made after a slip. */
export const voidingLast = <One extends Reading>(readings: readonly One[], count: number): One[] =>
  readings.map((reading, k) => (k < readings.length - count ? reading : { ...reading, isVoid: true }));

export function whenSlipped({ after, foundAt }: Slip): string {
  const later = foundAt === after + 1 ? `Touch ${foundAt} is` : `Touches ${after + 1} to ${foundAt} are`;
  return `after touch ${after}.${foundAt > after ? ` ${later} left out of the surface.` : ''}`;
}

export const slipMessage = (slip: Slip): string =>
  `the part or the frame has moved: it slipped by ${brief(slip.by ?? NaN)} in z ${whenSlipped(slip)} ` +
  "Check the clamps and the stylus, see that nothing lies on the first touch's place, and set the work zero again.";
