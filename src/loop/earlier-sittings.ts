import { DeviceError, type MachineState, type Position } from '../../drivers/device.js';
import { placeText } from '../formats/message-numbers.js';
import { norm, subtract } from '../linalg/vector.js';
import type { Landmark } from '../motion/landmarks.js';
import { OFF_PATH, overRegion, type MotionLimits } from '../motion/motion-limits.js';
import { remedyFor, type Obstacle } from '../motion/obstruction.js';
import { blindDirections } from '../motion/recheck.js';
import type { RunStore } from './store/run-store.js';

/** In millimetres: two work offsets that differ by less are the same one, rounded. */
const SAME_OFFSET = 0.02;

export const sameOffset = (
  earlier: Position | undefined,
  { offset }: MachineState,
  { mm }: MotionLimits,
): boolean | undefined => earlier && offset && norm(subtract(earlier, offset)) <= SAME_OFFSET * mm;

/** The obstacles that earlier sittings met on their way to the region. Throws if the config still leads into one over it. */
export function standingObstacles(store: RunStore, machine: MachineState, limits: MotionLimits): Obstacle[] {
  const standing = store.obstacles.filter(({ offset }) => sameOffset(offset, machine, limits) !== false);
  for (const obstacle of standing) {
    const remedy = remedyFor(obstacle, limits);
    if (remedy)
      throw new DeviceError(
        `this run met something at ${placeText(obstacle.centre)}, and would meet it again. ${remedy}`,
      );
  }
  return standing.filter(({ centre }) => !overRegion(limits, centre, OFF_PATH));
}

/**
 * Says what the known points cannot prove about a resumed run's frame. Throws if the work offset has changed as well,
 * unless the operator has said where the probe stands.
 */
export function doubtFrame(
  store: RunStore,
  machine: MachineState,
  at: Position | undefined,
  landmarks: readonly Landmark[],
  limits: MotionLimits,
): string | undefined {
  const blind = store.readings.length > 0 ? blindDirections(landmarks, limits.mm) : undefined;
  if (!blind) return undefined;
  const [before, now] = [store.offset, machine.offset];
  if (!at && before && now && Math.hypot(before[0] - now[0], before[1] - now[1]) > SAME_OFFSET * limits.mm) {
    throw new DeviceError(
      `the frame has moved: the work offset was ${placeText(before)} and is ${placeText(now)}, and the known points cannot show ` +
        `a shift ${blind}. Put the work offset back, or say where the probe stands with --at X,Y,Z.`,
    );
  }
  return `On resuming, the known points could not show a shift of the part ${blind}.`;
}
