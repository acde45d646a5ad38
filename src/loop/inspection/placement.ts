import type { Config } from '../../config/config.js';
import { MILLIMETRES } from '../../formats/units.js';
import type { Nominal } from '../../inspect/nominal.js';
import { poseOf, type Pose } from '../../inspect/pose.js';
import type { Placement } from '../../inspect/probing/placing.js';
import { PLACING } from '../../inspect/probing/tuning.js';

/** A pose that a scan has found is this many times as sure as a stated one. Judgement: a scanner's own frame is off too. */
const SURER = 4;

/** Where the config says the part is or, if it was scanned first, where the scan found it. */
export function placementOf({ nominal: block, units }: Config, nominal: Nominal, scanned?: Pose): Placement {
  const usual = Math.min(PLACING.within / MILLIMETRES[units], PLACING.withinShare * nominal.size);
  const { within = usual, withinDegrees = PLACING.withinDegrees, ...stated } = block?.placement ?? {};
  const sigmas = scanned ? 2 * SURER : 2;
  return { pose: scanned ?? poseOf(stated), shift: within / sigmas, turn: (withinDegrees * Math.PI) / 180 / sigmas };
}
