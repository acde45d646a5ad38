import { along, dot, norm, unit, type Vec3 } from '../../linalg/vector.js';
import { scatter } from '../mesh/scatter.js';
import type { Nominal, NominalPlace } from '../nominal.js';
import type { Coverage } from '../verdict.js';
import type { Spot } from './cells.js';
import { neighboursAmong } from './sample.js';
import { SAME_SIDE } from './strays.js';

const PLACES = 2000;
/** A cloud is from one side if the mean of its normals is this long. That of a cube without its base is 0.2. */
const ONE_SIDED = 0.1;

/**
 * How much of the nominal lies within `gap` of a measured place on the same side. With no choice of faces, a pass has
 * to speak for what is in plain sight from the side that the cloud was taken from.
 */
export function coverageOf(nominal: Nominal, spots: readonly Spot[], gap: number): Omit<Coverage, 'unseenFaces'> {
  const places = scatter(nominal, PLACES, (face) => nominal.isChosen(face));
  const near = neighboursAmong(spots.map(({ point }) => point));
  const isMeasured = ({ point, normal }: NominalPlace): boolean =>
    [1, 12].some((count) => {
      const { found, squared } = near(point, count);
      return found.some((k, n) => squared[n] <= gap ** 2 && dot(normal, spots[k].normal) > SAME_SIDE);
    });
  const measured = places.filter(isMeasured);
  const share = measured.length / places.length;
  if (nominal.mesh.chosen || measured.length === 0) return { share, ofRequired: share };

  const facing = measured.reduce<Vec3>((sum, { normal }) => along(sum, normal, 1 / measured.length), [0, 0, 0]);
  const isInSight = ({ point, facet }: NominalPlace): boolean => {
    const toEye = norm(facing) > ONE_SIDED ? unit(facing) : facet;
    return dot(facet, toEye) > SAME_SIDE && !nominal.cast(along(point, facet, 1e-4 * nominal.size), toEye);
  };
  const isCounted = new Set(measured);
  const missed = places.filter((place) => !isCounted.has(place) && isInSight(place));
  return { share, ofRequired: measured.length / (measured.length + missed.length) };
}
