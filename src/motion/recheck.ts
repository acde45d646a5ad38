import { DeviceError } from '../../drivers/device.js';
import { extent } from '../filter/region.js';
import { brief } from '../formats/message-numbers.js';
import { dot, type Vec3 } from '../linalg/vector.js';
import { reachable, repeatSigma, revisit, spreadOut, type Landmark } from './landmarks.js';
import type { TouchCycle } from './touch-cycle.js';

const MAX_LANDMARKS = 5;
/** Noise alone passes either limit about once in 10,000 resumed runs. They are in sigmas of a difference. */
const [LIMIT_OF_ONE, LIMIT_OF_RMS] = [4.3, 2.3];
/** Known points can vouch for a level direction if a shift of this many millimetres along it would fail the check. */
const TELLING_SHIFT = 1;
/** A gentler slope than this may be the model's own mistake. */
const LEAST_SLOPE = 0.05;
const DIRECTIONS = 36;

/** A known point is not where it was. */
export class FrameMoved extends DeviceError {
  /** @param shift Undefined if the probe did not trigger there. */
  constructor(
    { centre }: Landmark,
    readonly shift?: number,
  ) {
    const where = `the known point at x ${centre[0].toFixed(3)}, y ${centre[1].toFixed(3)}`;
    super(
      shift === undefined
        ? `the probe did not trigger on ${where}, so its input is dead, or the part or the frame has moved. ` +
            'Hold the probe pressed and run surfloop check, and check the work zero.'
        : `the part or the frame has moved: ${where} is off by ${brief(shift)}. ` +
            'Put the work zero back, say where the probe stands with --at, or start a new run.',
    );
  }
}

/** The known points that a resumed run touches again. */
export function landmarksToRecheck(cycle: TouchCycle, known: readonly Landmark[]): Landmark[] {
  const { region } = cycle.guard.limits;
  const size = Math.hypot(extent(region.x), extent(region.y));
  return spreadOut(reachable(cycle, known), MAX_LANDMARKS, cycle.guard.position, size);
}

/** Whether the landmarks' heights would show that the part has slid along a level unit vector. */
function wouldShow(landmarks: readonly Landmark[], direction: Vec3, mm: number): boolean {
  return landmarks.some(
    ({ normal, sigma }) =>
      Math.abs(dot(normal, direction)) >
      Math.max(LEAST_SLOPE, (LIMIT_OF_ONE * Math.SQRT2 * sigma) / (TELLING_SHIFT * mm)),
  );
}

/** In words, the directions in which the part could slide unnoticed. Undefined if there is none. */
export function blindDirections(landmarks: readonly Landmark[], mm: number): string | undefined {
  const blind = Array.from({ length: DIRECTIONS }, (_, k) => (180 * k) / DIRECTIONS).filter(
    (degrees) =>
      !wouldShow(landmarks, [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180), 0], mm),
  );
  if (blind.length === 0) return undefined;
  if (blind.includes(0)) return blind.includes(90) ? 'in x or y' : 'along x';
  return blind.includes(90) ? 'along y' : `at ${blind[blind.length >> 1]} degrees to x`;
}

/** Touches known points again, and throws if the part or the frame has moved. */
export async function recheck(cycle: TouchCycle, landmarks: readonly Landmark[]): Promise<void> {
  let squares = 0;
  for (const landmark of landmarks) {
    const shift = await revisit(cycle, landmark);
    const sigmas = Math.abs(shift ?? NaN) / repeatSigma(cycle, landmark);
    squares += sigmas ** 2;
    if (sigmas <= LIMIT_OF_ONE && squares <= MAX_LANDMARKS * LIMIT_OF_RMS ** 2) continue;
    throw new FrameMoved(landmark, shift);
  }
}
