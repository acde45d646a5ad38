import { apart, type Point } from '../plane-geometry.js';
import type { Label } from './labels.js';
import type { Sample, Scale } from './sample.js';

/** The samples that have a say are the nearest few, if they are at most this many times as far as the nearest. */
const [MOST_ASKED, FURTHEST] = [4, 2.5];
/** The slope that is allowed for beside a touch that lies on no sheet. */
const UNKNOWN_SLOPE = 0.3;

/**
 * The height at which the ball's centre may first come to rest over a place. Near an edge that is the higher side's, so
 * that a probe whose input has died is not driven into it. Undefined among misses.
 */
export function heightAhead(
  place: Point,
  samples: readonly Sample[],
  labels: readonly Label[],
  { accuracy, noise }: Scale,
): { z: number; sigma: number; nearMiss: boolean } | undefined {
  const byDistance = samples
    .map(({ at, z }, k) => ({ z, label: labels[k], distance: apart(at, place) }))
    .filter(({ label }) => label.kind !== 'chip')
    .sort((a, b) => a.distance - b.distance);
  const asked = byDistance
    .slice(0, MOST_ASKED)
    .filter(({ distance }) => distance <= FURTHEST * byDistance[0].distance + accuracy);
  const guesses = asked
    .filter(({ z }) => z > -Infinity)
    .map(({ z, label: { sheet }, distance }) => {
      const vague = { z, sigma: noise + UNKNOWN_SLOPE * distance };
      const sure = sheet && { z: sheet.heightAt(place), sigma: sheet.sigmaAt(place) };
      return sure && sure.sigma < vague.sigma + accuracy ? sure : vague;
    });
  const highest = guesses.sort((a, b) => b.z - a.z).at(0);
  return highest && { ...highest, nearMiss: guesses.length < asked.length };
}
