import type { FaceResult, LeftOut, Role } from '../../model/division.js';
import { faceFile } from './result-folder.js';

export interface ListedFace {
  /** From the results folder. */
  readonly file: string;
  readonly role: Role;
  readonly isPlane?: boolean;
  readonly area: number;
  readonly bound95: number;
}

/** What report.json says of the faces, and of what belongs to none. Older reports have neither list. */
export interface FaceListing {
  readonly faces?: readonly ListedFace[];
  readonly leftOut?: readonly Omit<LeftOut, 'outline'>[];
}

export const listingOf = (faces: readonly FaceResult[], leftOut: readonly LeftOut[] = []): FaceListing => ({
  faces: faces.map(({ role, isPlane, area, bound95 }, k) => ({ file: faceFile(k), role, isPlane, area, bound95 })),
  leftOut: leftOut.map(({ cause, area, share }) => ({ cause, area, share })),
});
