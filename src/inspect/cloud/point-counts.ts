import type { DeviationMap } from '../verdict.js';
import type { Held } from './cells.js';
import { KIND } from './distances.js';
import type { Survey } from './survey.js';

/** What became of a cloud's points. The first five add up to all of them. */
export interface PointCounts {
  /** On the chosen faces, and in the figures. */
  readonly used: number;
  /** Near the chosen faces, and not borne out by their neighbours. */
  readonly strays: number;
  readonly table: number;
  /** On faces that were not chosen. */
  readonly elsewhere: number;
  /** Beyond the nominal's edge, or far from it. */
  readonly off: number;
  /** Those of the used points that lie close enough to show that the part was found. */
  readonly close: number;
}

/** A point is close within this share of the nominal's size, the tolerance, or three standard deviations. */
const CLOSE = 0.005;

export function countPoints(
  { nominal, points, kinds, deviations, triangles }: Held,
  { strays, noise, averaged }: Survey,
  tolerance = 0,
): { counts: PointCounts; unseenFaces: number[]; measured: DeviationMap['measured'] } {
  const { faceOf } = nominal.mesh;
  const [faces, ofKind] = [new Uint32Array(kinds.length), new Int32Array(Object.keys(KIND).length)];
  const onFace = new Int32Array(nominal.faces.length + 1);
  const near = Math.max(CLOSE * nominal.size, tolerance, 3 * noise);
  let close = 0;
  for (let k = 0; k < kinds.length; k++) {
    ofKind[kinds[k]]++;
    if (kinds[k] === KIND.on || kinds[k] === KIND.above) faces[k] = faceOf[triangles[k]] + 1;
    if (kinds[k] !== KIND.on) continue;
    onFace[faces[k]]++;
    if (Math.abs(deviations[k]) <= near) close++;
  }
  for (const k of strays) {
    onFace[faces[k]]--;
    if (Math.abs(deviations[k]) <= near) close--;
  }
  const used = ofKind[KIND.on] - strays.length;
  // Noise carries a few points round the edge of a face that was measured, to one that was not.
  const least = (area: number): number => (averaged > 1 ? (0.05 * used * area) / nominal.area : 0);
  return {
    counts: {
      used,
      strays: strays.length,
      table: ofKind[KIND.table],
      elsewhere: ofKind[KIND.elsewhere],
      off: ofKind[KIND.off] + ofKind[KIND.above],
      close,
    },
    unseenFaces: nominal.faces
      .filter(({ number, area }) => nominal.isChosen(number) && onFace[number] <= least(area))
      .map(({ number }) => number),
    measured: { points, deviations, faces },
  };
}
