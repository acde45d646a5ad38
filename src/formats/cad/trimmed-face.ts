import type { Curve } from '../../spline/curve.js';
import { edgeGap, edgeInSpace } from '../../spline/trim/edges.js';
import { wholePatch, type Outline } from '../../spline/trim/outline.js';
import type { Patch } from '../../spline/patch.js';
import { planeOf, type Plane } from '../../spline/plane.js';
import { defaultChord, smoothOutline } from '../../spline/trim/smooth-outline.js';

export interface Edge {
  /** In the patch's parameters. */
  readonly flat: Curve;
  readonly inSpace: Curve;
}

/** A face as CAD formats have it. */
export interface TrimmedFace {
  readonly patch: Patch;
  /** If the face is to be written as a plane. */
  readonly plane?: Plane;
  readonly isWhole: boolean;
  /** For each connected piece, its outer loop and then its holes. */
  readonly pieces: readonly (readonly (readonly Edge[])[])[];
  /** How far the edges may be from the outline's polygons. */
  readonly chord: number;
  /** How far the edges may be from the surface. */
  readonly gap: number;
}

export function trimmedFace(
  { surface: patch, outline, isPlane }: { surface: Patch; outline?: Outline; isPlane?: boolean },
  chord = defaultChord(patch, outline ?? wholePatch(patch)),
): TrimmedFace {
  const pieces = smoothOutline(patch, outline ?? wholePatch(patch), chord).map(({ outer, holes }) =>
    [outer, ...holes].map((wire) => wire.map((flat) => ({ flat, inSpace: edgeInSpace(patch, flat) }))),
  );
  const isCurved = pieces.flat(2).some(({ flat }) => flat.basis.degree > 1);
  const plane = isPlane ? planeOf(patch) : undefined;
  return { patch, plane, isWhole: !outline, pieces, chord, gap: isCurved && !plane ? edgeGap(patch) : 0 };
}
