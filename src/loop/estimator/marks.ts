import type { Mark } from '../../evidence/trace.js';
import { along, norm, subtract } from '../../linalg/vector.js';
import type { Reading } from '../../motion/reading.js';

/**
 * One mark for each reading. A reference touch shows as the touch that it repeats.
 * @param ofModel The marks of the touches that the model has, in their order.
 */
export function marksOf(readings: readonly Reading[], ofModel: readonly Mark[]): Mark[] {
  const given = readings.filter(({ kind, target, isVoid }) => kind === 'touch' && !target.reference && !isVoid);
  const marks = new Map(ofModel.map((mark, order) => [given[order], mark]));
  return readings.map((reading) => {
    const { kind, target, centre, tipRadius, isVoid } = reading;
    const unused: Mark = {
      state: kind === 'miss' ? 'miss' : 'rejected',
      point: along(centre, [0, 0, -1], tipRadius),
      distance: 0,
    };
    if (kind === 'miss' || isVoid || !target.reference) return marks.get(reading) ?? unused;
    const apart = (other: Reading): number => norm(subtract(other.centre, centre));
    return marks.get(given.reduce((a, b) => (apart(b) < apart(a) ? b : a), given[0])) ?? unused;
  });
}
