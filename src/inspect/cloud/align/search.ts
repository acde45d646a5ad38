import { along, norm, subtract, type Vec3 } from '../../../linalg/vector.js';
import { scatter } from '../../mesh/scatter.js';
import type { Nominal } from '../../nominal.js';
import { applyPose, composePoses, type Pose } from '../../pose.js';
import { closeness, fitClosestPoints, meanOf } from './closest-points.js';
import { Guesses } from './guesses.js';
import { isInSlab, largestPlane } from './planes.js';
import { principalAxes } from './principal-axes.js';
import { surfacePoints, type SurfacePoint } from './surface-points.js';
import { findTables } from './tables.js';

/** Each round fits its guesses to more points at a finer scale, in shares of the nominal's size, and keeps the best. */
const ROUNDS = [
  { points: 60, scales: [0.06, 0.015], steps: 6, keep: 16 },
  { points: 200, scales: [0.03, 0.005], steps: 10, keep: 4 },
  { points: 700, scales: [0.015, 0.002], steps: 10, keep: 1 },
] as const;
/** The points that judge a pose. */
const JUDGES = 2500;
/** A pose that leaves no more than this share of them unexplained ends the search. */
const UNEXPLAINED = 0.002;
/** A later pose must score this much more than an earlier one, so that a symmetrical part stays as it was placed. */
const TIE = 0.002;
/** What a point on the table scores. A pose that takes a face of the part for the table must lose to the true one. */
const ON_TABLE = 0.8;

interface Judged {
  readonly back: Pose;
  readonly score: number;
  readonly onPart: Vec3[];
  readonly unexplained: Vec3[];
}

/**
 * The coarse alignment: the motion from a shuffled sample to the nominal that explains most of it.
 * @param start Is tried first, and wins a tie.
 * @param gate A point that is further than this from the nominal is not explained by it.
 */
export function searchPose(nominal: Nominal, sample: readonly Vec3[], start: Pose, gate: number): Pose {
  const { size } = nominal;
  const judge = (back: Pose, points: readonly Vec3[]): Judged => {
    const tables = findTables(nominal, points, back, gate, gate);
    const others = points.filter((point) => !tables.has(...point));
    const near = closeness(nominal, others, back, gate);
    return {
      back,
      score: (others.length * meanOf(near) + ON_TABLE * (points.length - others.length)) / points.length,
      onPart: others.filter((_, k) => near[k] >= 0.5),
      unexplained: others.filter((_, k) => near[k] < 0.5),
    };
  };
  const isDone = ({ onPart, unexplained }: Judged): boolean => unexplained.length < UNEXPLAINED * onPart.length;
  const slide = (back: Pose, points: readonly Vec3[]): Pose =>
    fitClosestPoints(nominal, points.slice(0, 800), back, { scales: [0.03 * size, gate], steps: 10, settling: 10 });

  const slid = slide(start, sample);
  if (isDone(judge(slid, sample.slice(0, JUDGES)))) return slid;

  const surface = surfacePoints(sample, JUDGES, gate);
  if (surface.length < 3) return slid;
  const judges = surface.map(({ point }) => point);
  let best = judge(slid, judges);
  const offer = (back: Pose): boolean => {
    const judged = judge(back, judges);
    // With few points, a wrong pose can explain one or two more by chance.
    if (judged.score > best.score + Math.max(TIE, 2 / judges.length)) best = judged;
    return isDone(best);
  };
  if (isDone(best)) return slid;
  const readings = withoutPlanes(surface, gate).map((cloud) => ({ cloud, points: cloud.map(({ point }) => point) }));
  const { centre } = principalAxes(scatter(nominal, 300).map(({ point }) => point));
  for (const { points } of readings) {
    const shift = subtract(centre, applyPose(start, principalAxes(points).centre));
    const centred = { ...start, translation: along(start.translation, shift, 1) };
    if (offer(slide(start, points)) || offer(slide(centred, points))) return best.back;
  }
  const guesses = new Guesses(nominal);
  for (const { points } of readings) if (offer(bestOf(nominal, guesses.byAxes(points), points))) return best.back;
  for (const { cloud, points } of readings)
    if (offer(bestOf(nominal, guesses.byPairs(cloud), points))) return best.back;

  // Half of these points are the few that the best pose fails on.
  const { back, onPart, unexplained } = best;
  const telling = onPart.flatMap((point, k) => [point, unexplained.at(k % unexplained.length) ?? point]);
  const turned = guesses.nearSymmetries().map((turn) => composePoses(turn, back));
  if (telling.length > 0 && turned.length > 0) offer(bestOf(nominal, turned, telling, 0.4));
  return best.back;
}

/** The cloud as it is, and without each large plane, since any of those may be the table. */
function withoutPlanes(cloud: readonly SurfacePoint[], gate: number): (readonly SurfacePoint[])[] {
  const readings = [cloud];
  for (let rest = cloud; readings.length < 3;) {
    const slab = largestPlane(
      rest.map(({ point }) => point),
      gate,
      gate,
    );
    const isOff = ({ point }: SurfacePoint): boolean => !slab || !isInSlab(slab, ...point);
    const others = cloud.filter(isOff);
    if (others.length > 0.9 * cloud.length || others.length < 30) break;
    readings.push(others);
    rest = rest.filter(isOff);
  }
  return readings;
}

/** @param narrowing Of the first scale of each round, for guesses that are already close. */
function bestOf(nominal: Nominal, guesses: readonly Pose[], points: readonly Vec3[], narrowing = 1): Pose {
  const { size } = nominal;
  let poses = guesses;
  for (const { points: count, scales, steps, keep } of ROUNDS) {
    const some = points.slice(0, count);
    const schedule = { scales: [narrowing * scales[0] * size, scales[1] * size], steps } as const;
    const ranked = poses
      .map((guess) => fitClosestPoints(nominal, some, guess, schedule))
      .map((pose) => ({ pose, score: meanOf(closeness(nominal, some, pose, scales[1] * size)) }))
      .sort((a, b) => b.score - a.score)
      .map(({ pose }) => pose);
    const isSame = (a: Pose, b: Pose): boolean =>
      some
        .slice(0, 8)
        .every((point) => norm(subtract(applyPose(a, point), applyPose(b, point))) < 2 * scales[1] * size);
    const distinct: Pose[] = [];
    for (const pose of ranked)
      if (distinct.length < keep && !distinct.some((other) => isSame(other, pose))) distinct.push(pose);
    poses = distinct;
  }
  return poses[0];
}
