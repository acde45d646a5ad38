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
  held: Held,
  { strays, noise, averaged }: Survey,
  tolerance = 0,
): { counts: PointCounts; unseenFaces: number[] } {
  const { nominal, deviations, triangles } = held;
  const { faceOf } = nominal.mesh;
  const onFace = new Int32Array(nominal.faces.length + 1);
  const near = Math.max(CLOSE * nominal.size, tolerance, 3 * noise);
  const { ofKind, onTriangle, far } = tally(held, near);
  onTriangle.forEach((count, triangle) => (onFace[faceOf[triangle] + 1] += count));
  let close = ofKind[KIND.on] - far;
  for (const k of strays) {
    onFace[faceOf[triangles[k]] + 1]--;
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
  };
}

/** The points of each kind. Of those on the part: how many lie on each triangle, and how many further off than `near`. */
function tally(
  { nominal, kinds, deviations, triangles }: Held,
  near: number,
): { ofKind: Int32Array; onTriangle: Int32Array; far: number } {
  const ofKind = new Int32Array(Object.keys(KIND).length);
  const onTriangle = new Int32Array(nominal.mesh.faceOf.length);
  let far = 0;
  for (let k = 0; k < kinds.length; k++) {
    ofKind[kinds[k]]++;
    if (kinds[k] !== KIND.on) continue;
    onTriangle[triangles[k]]++;
    if (Math.abs(deviations[k]) > near) far++;
  }
  return { ofKind, onTriangle, far };
}
