import { median } from '../../linalg/averages.js';
import { dot } from '../../linalg/vector.js';
import { spotOf, type Cell, type Cells, type Held, type Spot } from './cells.js';
import { neighboursAmong } from './sample.js';
import { poissonQuantile, robustSigma, spaced } from './statistics.js';

/** The deviations of some points that lie together, summed. */
export interface Tally extends Spot {
  readonly count: number;
  readonly mean: number;
  /** About their mean. */
  readonly squares: number;
}

export interface Sifted {
  /** Each cell without its strays. Those that have no point left are not here. */
  readonly tallies: Tally[];
  /** Pits and burrs that are narrower than a cell: points that their cells reject, and that bear each other out. */
  readonly features: Tally[];
  /** The numbers of the points that nothing bears out. */
  readonly strays: number[];
}

export interface Sieve {
  /** Of a cell. */
  readonly pitch: number;
  /** Between neighbouring points. */
  readonly spacing: number;
  /** One standard deviation of a point. */
  readonly noise: number;
  /** Half of the zone's width, or 0. */
  readonly allowed: number;
}

/** Two places are on the same side of the part if their normals are within 60 degrees. */
export const SAME_SIDE = 0.5;
/** A point is a stray beyond this many standard deviations, which one normal point in two million is. */
const GATE = 5;
/** A cell's median is taken from this many of its points, and this many must agree with it for it to stand. */
const [VOTERS, QUORUM] = [9, 5];
/** The points of a narrow feature lie within this many spacings of one of them. That is about ten points. */
const FEATURE_RADIUS = 1.8;
/** The share of strays that agree by chance with another one, where they scatter over a few times the zone. */
const AGREE_BY_CHANCE = 0.3;

/** One standard deviation of a point, from the differences within cells, which the form hardly enters. */
export function noiseIn(cells: readonly Cell[], deviations: Float64Array): number {
  const differences = spaced(cells, 4000).flatMap(({ members }) =>
    Array.from(members.subarray(1, 5), (k, before) => deviations[k] - deviations[members[before]]),
  );
  return robustSigma(differences) / Math.SQRT2;
}

/** Parts the points that their neighbours bear out from those that they do not. */
export function sift(held: Held, { cells, cellOf }: Cells, sieve: Sieve): Sifted {
  const { deviations, nominal } = held;
  const { pitch, spacing, noise, allowed } = sieve;
  const leastGate = Math.max(GATE * noise, allowed / 5, 2 * nominal.mesh.chord, 1e-7 * nominal.size);
  const votes = cells.map(({ members }) => voteOf(members, deviations, leastGate));
  const near = neighboursAmong(cells.map(({ point }) => point));

  // Strays that agree by chance lie far thinner than a surface does, so a cloud with strays needs two cells' worth of votes.
  const full = votes.filter((_, number) => cells[number].members.length >= VOTERS);
  const hasStrays = full.filter(({ agreeing }) => agreeing < VOTERS).length > 0.02 * full.length;
  const quorum = Math.max(QUORUM, hasStrays ? 2 * Math.min(VOTERS, (pitch / spacing) ** 2) : 0);

  /** A cell with too few points takes its neighbours' word. With none, its points count if they are within the zone. */
  const borrowed = ({ point, normal }: Cell): Vote => {
    const { found, squared } = near(point, VOTERS);
    const heard: number[] = [];
    for (let n = 0; n < found.length && squared[n] <= (2.5 * pitch) ** 2; n++) {
      const { centre, agreeing } = votes[found[n]];
      if (dot(normal, cells[found[n]].normal) > SAME_SIDE) for (let k = 0; k < agreeing; k++) heard.push(centre);
    }
    const centre = median(heard);
    const gate = leastGate + 0.2 * Math.abs(centre);
    const agreeing = heard.filter((value) => Math.abs(value - centre) <= gate).length;
    return agreeing >= Math.max(quorum, 0.6 * heard.length)
      ? { centre, gate, agreeing }
      : { centre: 0, gate: Math.max(leastGate, allowed), agreeing };
  };

  const sums = new Float64Array(SUMS * cells.length);
  cells.forEach((cell, number) => {
    const { centre, gate } = votes[number].agreeing >= QUORUM ? votes[number] : borrowed(cell);
    sums[SUMS * number] = centre;
    sums[SUMS * number + 1] = gate;
  });
  const suspects = sumWithinGates(deviations, cellOf, sums).sort((a, b) => cellOf[a] - cellOf[b]);
  const crowds = suspects.map((k) => cells[cellOf[k]].members.length);
  const tallies: Tally[] = [];
  cells.forEach(({ point, normal, face }, number) => {
    const count = sums[SUMS * number + 2];
    const sum = sums[SUMS * number + 3];
    const squares = sums[SUMS * number + 4] - (sum * sum) / count;
    if (count > 0) tallies.push({ point, normal, face, count, mean: sums[SUMS * number] + sum / count, squares });
  });
  const share = suspects.length / cells.reduce((sum, { members }) => sum + members.length, 0);
  return { tallies, ...findFeatures(held, suspects, crowds, share, sieve) };
}

/** For each cell: its centre and its gate, and the count, sum and sum of squares of its points' distances from that centre. */
const SUMS = 5;

/** Returns the numbers of the points beyond their cells' gates. It goes point by point, as they lie in memory. */
function sumWithinGates(deviations: Float64Array, cellOf: Int32Array, sums: Float64Array): number[] {
  const beyond: number[] = [];
  for (let k = 0; k < cellOf.length; k++) {
    const at = SUMS * cellOf[k];
    if (at < 0) continue;
    const off = deviations[k] - sums[at];
    if (Math.abs(off) <= sums[at + 1]) {
      sums[at + 2]++;
      sums[at + 3] += off;
      sums[at + 4] += off * off;
    } else beyond.push(k);
  }
  return beyond;
}

interface Vote {
  readonly centre: number;
  readonly gate: number;
  readonly agreeing: number;
}

const ballot = new Float64Array(VOTERS);

function voteOf(members: Int32Array, deviations: Float64Array, leastGate: number): Vote {
  const count = Math.min(VOTERS, members.length);
  for (let n = 0; n < count; n++) {
    const value = deviations[members[Math.floor((n * members.length) / count)]];
    let at = n;
    for (; at > 0 && ballot[at - 1] > value; at--) ballot[at] = ballot[at - 1];
    ballot[at] = value;
  }
  const centre = ballot[count >> 1];
  // A slope or a noisier patch widens the gate, by the spread of the middle half.
  const spread = count < VOTERS ? 0 : ballot[6] - ballot[2];
  const gate = Math.min(3 * leastGate, Math.max(leastGate, 3 * spread));
  let agreeing = 0;
  for (let n = 0; n < count; n++) if (Math.abs(ballot[n] - centre) <= gate) agreeing++;
  return { centre, gate, agreeing };
}

/**
 * @param crowds For each suspect, the count of points in its cell.
 * @param share Of all points, that which is suspect.
 */
function findFeatures(
  held: Held,
  suspects: readonly number[],
  crowds: readonly number[],
  share: number,
  { pitch, spacing, noise, allowed }: Sieve,
): Omit<Sifted, 'tallies'> {
  const { deviations } = held;
  const spots = suspects.map((k) => spotOf(held, k));
  const near = neighboursAmong(spots.map(({ point }) => point));
  const [features, isBorneOut]: [Tally[], Uint8Array] = [[], new Uint8Array(suspects.length)];
  const radius = FEATURE_RADIUS * spacing;
  spots.forEach((spot, number) => {
    const own = deviations[suspects[number]];
    if (isBorneOut[number] || Math.abs(own) < allowed / 2) return;
    // So many must agree that strays would do so by chance in one cloud of a thousand.
    const around = Math.PI * Math.max(FEATURE_RADIUS ** 2, (crowds[number] * radius ** 2) / pitch ** 2);
    const needed = 1 + Math.max(3, poissonQuantile(AGREE_BY_CHANCE * share * around, 1e-3 / suspects.length));
    const { found, squared } = near(spot.point, 2 * needed);
    const agreeing = [...found].filter(
      (other, n) =>
        squared[n] <= radius ** 2 && Math.abs(deviations[suspects[other]] - own) <= 3 * noise + 0.3 * Math.abs(own),
    );
    if (agreeing.length < needed) return;
    const values = agreeing.map((other) => deviations[suspects[other]]);
    const mean = values.reduce((sum, value) => sum + value) / values.length;
    features.push({
      ...spot,
      count: values.length,
      mean,
      squares: values.reduce((sum, value) => sum + (value - mean) ** 2, 0),
    });
    for (const other of agreeing) isBorneOut[other] = 1;
  });
  return { features, strays: suspects.filter((_, number) => !isBorneOut[number]) };
}
