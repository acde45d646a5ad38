import type { ProfileResult } from '../../inspect/verdict.js';
import { placeText, poseText, signedFigure } from '../../view/inspection/words.js';

/** The lines of a summary that say how a part lies against its nominal. */
export function inspectionRows(result: ProfileResult, units: string): Record<string, string> {
  const { alignment, leastSquares, held } = result;
  return {
    deviation: `from ${signedFigure(result.min)} to ${signedFigure(result.max)} ${units}`,
    worst: `${placeText(result.worst[0], units)}${leastSquares ? ', under least squares' : ''}`,
    alignment: alignment === 'none' ? alignment : `${alignment}: ${poseText(result.pose, units)}`,
    held: held.join(', '),
  };
}
