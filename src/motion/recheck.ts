import { DeviceError, ProbePressed } from '../../drivers/device.js';
import { norm, subtract, type Vec3 } from '../linalg/vector.js';
import type { Guard } from './guard.js';
import type { TouchCycle } from './touch-cycle.js';

/** A touch that the model trusts, and the surface's normal there. */
export interface Landmark {
  readonly centre: Vec3;
  readonly normal: Vec3;
  readonly sigma: number;
}

const MAX_LANDMARKS = 5;
/** Noise alone passes either limit about once in 10,000 resumed runs. They are in sigmas of a difference. */
const [LIMIT_OF_ONE, LIMIT_OF_RMS] = [4.3, 2.3];

/** Touches known points again, and throws if the part or the frame has moved. Returns how many it touched. */
export async function recheck(cycle: TouchCycle, guard: Guard, known: readonly Landmark[]): Promise<number> {
  const { keepOut, sigma, region } = guard.limits;
  const size = Math.hypot(region.x[1] - region.x[0], region.y[1] - region.y[0]);
  const landmarks = choose(
    known.filter(({ centre }) => !keepOut.blocks(centre)),
    guard.position,
    size,
  );
  let squares = 0;
  for (const [k, { centre, normal, sigma: before }] of landmarks.entries()) {
    const height = await cycle.recheck(centre, k === 0).catch(explainPressed);
    await cycle.lift();
    const shift = ((height ?? NaN) - centre[2]) * normal[2];
    const sigmas = Math.abs(shift) / Math.hypot(sigma, before);
    squares += sigmas ** 2;
    if (sigmas <= LIMIT_OF_ONE && squares <= MAX_LANDMARKS * LIMIT_OF_RMS ** 2) continue;
    const where = `the known point at x ${centre[0].toFixed(3)}, y ${centre[1].toFixed(3)}`;
    const found = height === undefined ? 'is not where it was' : `is off by ${Number(shift.toPrecision(2))}`;
    throw new DeviceError(
      `the part or the frame has moved: ${where} ${found}. Opening a port can zero a machine. ` +
        'Put the work zero back, or start a new run.',
    );
  }
  return landmarks.length;
}

function explainPressed(error: unknown): never {
  if (!(error instanceof ProbePressed)) throw error;
  throw new DeviceError(
    'the probe is already pressed at a height that should be clear, so it is stuck, or the part or the frame has ' +
      'moved. Jog the probe clear, and check it and the work zero.',
  );
}

/** The nearest first, to keep the blind travel short. Then those that differ most in place and in slope. */
function choose(known: readonly Landmark[], position: Vec3, size: number): Landmark[] {
  const best = (score: (landmark: Landmark) => number): Landmark =>
    known.reduce((a, b) => (score(b) > score(a) ? b : a));
  const unlike = (a: Landmark, b: Landmark): number =>
    norm(subtract(a.centre, b.centre)) / size + 2 * norm(subtract(a.normal, b.normal));
  if (known.length === 0) return [];
  const chosen = [best(({ centre }) => -Math.hypot(centre[0] - position[0], centre[1] - position[1]))];
  while (chosen.length < Math.min(MAX_LANDMARKS, known.length)) {
    chosen.push(best((landmark) => Math.min(...chosen.map((other) => unlike(landmark, other)))));
  }
  return chosen;
}
