import type { DeviationMap } from '../verdict.js';
import type { Held } from './cells.js';
import { KIND } from './distances.js';
import { restored, type Gathered } from './gathered.js';

/** Each point's result, in the order that the points came. Few callers read these, so each is worked out on demand. */
export function eachPoint(held: Held, cloud: Gathered): DeviationMap['measured'] {
  let [points, deviations, faces]: [Float64Array?, Float64Array?, Uint32Array?] = [];
  return {
    get points() {
      return (points ??= restored(cloud, cloud.points, 3));
    },
    get deviations() {
      return (deviations ??= restored(cloud, held.deviations));
    },
    get faces() {
      return (faces ??= restored(cloud, facesOf(held)));
    },
  };
}

/** From 1, or 0 for a point that has no deviation. */
function facesOf({ nominal, kinds, triangles }: Held): Uint32Array {
  const faces = new Uint32Array(kinds.length);
  for (let k = 0; k < kinds.length; k++)
    if (kinds[k] === KIND.on || kinds[k] === KIND.above) faces[k] = nominal.mesh.faceOf[triangles[k]] + 1;
  return faces;
}
