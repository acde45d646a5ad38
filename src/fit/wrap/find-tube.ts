import { thinned } from '../../evidence/trace.js';
import { InputError } from '../../input-error.js';
import { pointAt, type Vec3 } from '../../linalg/vector.js';
import { SpineTube, type End } from './spine-tube.js';
import { firstSpines, quantiles, sliced, type AboutSpine, type Spine } from './spine.js';

const SAMPLE = 8000;
const SECTORS = 24;
/** Two points of one slice and sector are on different sheets if one is this many times as far from the spine. */
const OTHER_SHEET = 1.5;
/** An end is this share of the length. It is closed if `HUB_SHARE` of its points lie within `HUB` of its radius of the spine. */
const [END, HUB, HUB_SHARE] = [0.15, 0.3, 0.005];
/** A point counts towards the length if it is within this share of it of the others. */
const STRAGGLE = 0.02;

/** Higher for a spine that the points go further round, with one sheet on each ray. */
function roundness(located: readonly AboutSpine[]): number {
  return sliced(located).reduce((sum, slice) => {
    const sectors = Array.from({ length: SECTORS }, (): number[] => []);
    for (const [, a, b] of slice)
      sectors[Math.floor((Math.atan2(b, a) / (2 * Math.PI) + 1) * SECTORS) % SECTORS].push(Math.hypot(a, b));
    const spreads = sectors.filter(({ length }) => length > 0).map((distances) => quantiles(distances, 0.1, 0.9));
    return spreads.reduce(
      (score, [near, far]) => score + 1 - Math.min(2, (far / near - 1) / (OTHER_SHEET - 1) || 0),
      sum,
    );
  }, 0);
}

/**
 * The coordinates in which a cloud is one sheet round an axis.
 * @param direction Of the axis, which is then straight. The default is found from the points, and may bend.
 */
export function findTube(points: Float64Array, direction?: Vec3): SpineTube {
  const sample = Array.from(thinned(points.length / 3, SAMPLE), (k) => pointAt(points, k));
  const best = firstSpines(sample, direction)
    .flatMap((first) => first.centredIn(sample, direction ? 'shift' : 'bend') ?? [])
    .map((spine) => ({ spine, located: sample.map((point) => spine.locate(point)) }))
    .map((one) => ({ ...one, score: roundness(one.located) }))
    .sort((a, b) => b.score - a.score)
    .at(0);
  if (!best || !(best.score > 0)) {
    throw new InputError(
      `The points do not go round ${direction ? 'that' : 'any'} axis, so there is nothing to wrap. Fit them without --wrap.`,
    );
  }
  const { spine, located } = best;
  const [radius] = quantiles(
    located.map(([, a, b]) => Math.hypot(a, b)),
    0.5,
  );
  const [low, high] = reachOf(spine, points, located);
  const endAt = (at: number): End => {
    const near = located.filter(([t]) => Math.abs(t - at) < END * (high - low)).map(([, a, b]) => Math.hypot(a, b));
    const [own] = quantiles(near, 0.75);
    const inHub = near.filter((distance) => distance < HUB * own).length;
    return { at, domeRadius: inHub > Math.max(1, HUB_SHARE * near.length) ? own : 0 };
  };
  return new SpineTube(spine, radius, [endAt(low), endAt(high)]);
}

/** How far all the points go along the spine, without strays that lie well beyond the rest. */
function reachOf(spine: Spine, points: Float64Array, located: readonly AboutSpine[]): [number, number] {
  const [from, to] = quantiles(
    located.map(([t]) => t),
    0.002,
    0.998,
  );
  const slack = STRAGGLE * (to - from);
  let [low, high] = [from, to];
  const ends = [from, to].map((t) => spine.at(t));
  for (let k = 0; k < points.length; k += 3) {
    // So near to an end, the spine is straight.
    for (let end = 0; end < 2; end++) {
      const { centre, axes } = ends[end];
      const [x, y, z] = axes[2];
      const past = (points[k] - centre[0]) * x + (points[k + 1] - centre[1]) * y + (points[k + 2] - centre[2]) * z;
      if (Math.abs(past) > slack) continue;
      if (end === 0) low = Math.min(low, from + past);
      else high = Math.max(high, to + past);
    }
  }
  return [low, high];
}
