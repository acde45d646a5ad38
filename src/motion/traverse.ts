import { ProbePressed } from '../../drivers/device.js';
import { along, norm, subtract, type Vec3 } from '../linalg/vector.js';
import type { Guard } from './guard.js';
import { Line } from './line.js';

/** A clear stretch that takes less than this many seconds under guard is not worth the stop and start of a rapid. */
const WORTH_A_RAPID = 0.45;

const up = (point: Vec3, height: number): Vec3 => along(point, [0, 0, 1], height);

/** The first move of a probe that stands below safeZ: straight up, and under guard unless it stays pressed. */
export async function rise(guard: Guard): Promise<void> {
  const { safeZ, shortestProbe, overtravel } = guard.limits;
  const [x, y, z] = guard.position;
  if (safeZ - z < shortestProbe + overtravel) return;
  // It may have been left on the part, and a move that is no longer than the overtravel can harm nothing.
  await guard.move(up(guard.position, overtravel));
  await feel(guard, [x, y, safeZ]).catch((error: unknown) => {
    if (!(error instanceof ProbePressed)) throw error;
  });
}

/** Crosses to a place at the present height: under guard, and at a rapid only where the way is known to be clear. */
export async function traverse(guard: Guard, x: number, y: number): Promise<void> {
  const { shortestProbe, mm, overtravel } = guard.limits;
  const to: Vec3 = [x, y, guard.position[2]];
  const way = new Line(guard.position, to);
  if (way.length === 0) return;
  if (way.length <= 0.1 * Math.min(mm, overtravel)) return guard.move(to);
  if (way.length < shortestProbe) {
    // Too short for a guarded move, so it is made longer by coming from above.
    await guard.move(up(way.start, shortestProbe));
    return feel(guard, to);
  }

  const least = Math.max(shortestProbe, (WORTH_A_RAPID * guard.fastFeed) / 60);
  for (;;) {
    const left = new Line(guard.position, to);
    const stretches = guard.doubtful(to);
    if (stretches.length === 0) return guard.move(to);
    const [first, ...others] = stretches;
    let end = first[1];
    for (const [from, until] of others) if (from - end < least) end = until;
    const start = Math.min(first[0], left.length - shortestProbe) - 0.1 * shortestProbe;
    // Each stretch is judged afresh, so a shorter one is sent at a rapid only if it passes on its own.
    const rapid = start >= least && guard.doubtful(left.at(start)).length === 0;
    if (rapid) await guard.move(left.at(start));
    end = Math.max(end, (rapid ? start : 0) + shortestProbe);
    if (left.length - end < least) return feel(guard, to);
    await feel(guard, left.at(end));
  }
}

/** A guarded move through what should be free air. */
async function feel(guard: Guard, to: Vec3): Promise<void> {
  await guard.probe(to, guard.fastFeed).catch((error: unknown) => {
    if (!(error instanceof ProbePressed)) throw error;
    throw new ProbePressed(
      'the probe is already pressed at a height that should be clear, so it is stuck, or the part or the frame has ' +
        'moved. Jog the probe clear, and check it and the work zero.',
    );
  });
  if (norm(subtract(to, guard.position)) > 0) await guard.move(to);
}
