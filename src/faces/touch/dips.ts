import { apart, type Point } from '../plane-geometry.js';
import { GaussianProcess } from './gaussian-process.js';
import type { Sample, Scale } from './sample.js';
import { Sheet } from './sheet.js';

/** A sheet is taken for a plane with dips if it has this many members, and this share of them lie in one. */
const [FEWEST, IN_PLANE] = [30, 0.9];
/** In sigmas of a touch: how far a member of a plane may lie from it. */
const OFF = 4;
/** In units. A dip has a touch in the plane this near, where a dent is wider. */
const NARROW = 4.5;
/** The plane is fitted to about this many members. */
const MOST_FITTED = 80;

/**
 * A ball dips a little into lettering, scratches and small holes. A rough sheet can bend to take such touches in, and the
 * face would then be no plane. This gives the plane back, and leaves those touches to be cut out of it.
 */
export function withoutDips(sheet: Sheet, samples: readonly Sample[], scale: Scale): Sheet {
  const { members } = sheet;
  const { unit, noise } = scale;
  if (members.length < FEWEST) return sheet;
  const origin = samples[members[0]];
  const placeOf = (k: number): Point => [
    (samples[k].at[0] - origin.at[0]) / unit,
    (samples[k].at[1] - origin.at[1]) / unit,
  ];
  const heightOf = (k: number): number => (samples[k].z - origin.z) / unit;
  const offPlaneOf = (some: readonly number[]): ((k: number) => number) => {
    const few = some.filter((_, n) => n % Math.ceil(some.length / MOST_FITTED) === 0);
    const kernel = { slope: 1, amplitude: 0, length: 1 };
    const plane = new GaussianProcess(kernel, few.map(placeOf), few.map(heightOf), noise / unit);
    return (k) => unit * Math.abs(heightOf(k) - plane.meanAt(placeOf(k)));
  };
  const first = offPlaneOf(members);
  const off = offPlaneOf(members.toSorted((a, b) => first(a) - first(b)).slice(0, IN_PLANE * members.length));
  const flat = members.filter((k) => off(k) <= OFF * noise);
  if (flat.length < IN_PLANE * members.length) return sheet;
  const kept = members.filter(
    (k) => off(k) <= OFF * noise || flat.every((other) => apart(samples[other].at, samples[k].at) > NARROW * unit),
  );
  return kept.length < members.length ? new Sheet(kept, samples, scale) : sheet;
}
