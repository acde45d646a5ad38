import { extent } from '../../filter/region.js';
import { sharedArray } from '../../linalg/shared-work.js';
import type { Vec3 } from '../../linalg/vector.js';
import { partialTurn, turnOf } from '../../model/round/tube.js';
import { Unrolling } from '../../model/round/unrolling.js';
import { PatchCloud } from '../cloud/patch-cloud.js';
import type { SpineTube } from './spine-tube.js';

const SECTORS = 180;

export interface FlatCloud {
  readonly unrolling: Unrolling;
  /** The points on the sheet, those of the overlap twice, measured from its corner. */
  readonly cloud: PatchCloud;
  /** For each of the given points, about its u and v on the rolled surface. */
  readonly parameters: Float64Array;
  /** The points that lie beyond the sheet's edges. */
  readonly beyond: number;
}

/** Lays a cloud out on the sheet of a tube. */
export function flatCloud(points: Float64Array, tube: SpineTube): FlatCloud {
  const [flat, turn] = [tube.unrolled(points), turnOf(tube)];
  const unrolling = unrollingOf(flat, tube);
  const { x, sheet } = unrolling;
  const parameters = new Float64Array((2 * flat.length) / 3);
  const laid = sharedArray(Float64Array, 2 * flat.length);
  let [length, beyond] = [0, 0];
  for (let at = 0, k = 0; at < flat.length; at += 3, k += 2) {
    const before = length;
    for (let place = flat[at] - turn; place <= sheet[1] && flat[at + 1] >= 0; place += turn) {
      if (place < sheet[0]) continue;
      laid[length++] = place - sheet[0];
      laid[length++] = flat[at + 1];
      laid[length++] = flat[at + 2];
    }
    if (length === before) beyond++;
    parameters[k] = Math.min(1, ((flat[at] - x[0] + turn) % turn) / extent(x));
    parameters[k + 1] = flat[at + 1] / tube.length || 0;
  }
  return { unrolling, cloud: new PatchCloud(laid.subarray(0, length), extent(sheet), tube.length), parameters, beyond };
}

function unrollingOf(flat: Float64Array, tube: SpineTube): Unrolling {
  const turn = turnOf(tube);
  const counts = new Float64Array(SECTORS);
  for (let at = 0; at < flat.length; at += 3) counts[Math.floor((SECTORS * flat[at]) / turn) % SECTORS]++;
  const partial = partialTurn(counts);
  if (!partial) return new Unrolling(tube, [0, turn], [0, tube.length], true);
  // The sectors at the two ends may hold only a few points, so the points themselves say where the face ends.
  const start = ((partial.first - 1) * turn) / SECTORS;
  let [low, high] = [Infinity, -Infinity];
  for (let at = 0; at < flat.length; at += 3) {
    const past = (flat[at] - start + turn) % turn;
    if (past < ((partial.sectors + 2) * turn) / SECTORS) [low, high] = [Math.min(low, past), Math.max(high, past)];
  }
  const rounding = 1e-12 * turn;
  return new Unrolling(tube, [start + low - rounding, start + high + rounding], [0, tube.length], false);
}

/** Points of a flat cloud in work coordinates, each once. */
export function rolledPoints({ points }: PatchCloud, unrolling: Unrolling): Vec3[] {
  const onSheet = Array.from({ length: points.length / 3 }, (_, k) => {
    const [x, y, z] = points.subarray(3 * k, 3 * k + 3);
    return [x + unrolling.sheet[0], y, z, 0];
  });
  const specks = unrolling.specks(onSheet.flat());
  return Array.from({ length: specks.length / 4 }, (_, k) => [specks[4 * k], specks[4 * k + 1], specks[4 * k + 2]]);
}
