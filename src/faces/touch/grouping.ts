import { apart, between, changeOver, type Point } from '../plane-geometry.js';
import { leastBy, nearestOf, type Sample, type Scale } from './sample.js';
import { Sheet, type Verdict } from './sheet.js';
import { isSliver } from './slivers.js';
import { Triangulation } from './triangulation.js';

/** The gain that touches need together to count as a sheet. */
const LEAST_GAIN = 5;
/** In units. A prediction that is vaguer than this cannot tell a step from a slope. */
const VAGUEST = 0.8;
/** A member lies within this many sigmas of its prediction. */
const FURTHEST = 4;
/** A sheet grows by this share of its members at a time. */
const WAVE = 0.25;
/** A seed is given up after this many tries in a row that grew no sheet. */
const MOST_FAILURES = 12;
/** This many touches are tried for a sphere, unless so many are left over that the part has no simple faces. */
const [SPHERE_SEED, MOST_LEFT_OVER] = [6, 80];
/** Two sheets whose slopes differ by less than this where they meet are one smooth surface. */
export const LEAST_CREASE = 0.1;
/** The tangent of the steepest slope that a touch from above can measure, 60 degrees. */
export const STEEPEST_SLOPE = 1.7;

export const explains = ({ residual, sigma, gain }: Verdict, { unit }: Scale): boolean =>
  gain > 0 && sigma <= VAGUEST * unit && Math.abs(residual) <= FURTHEST * sigma;

/**
 * Sorts touches into smooth sheets. Each grows from the flattest few touches that are left, always by those that it
 * predicts best, so that it reaches an edge only once it is sure enough not to cross it.
 * @param usable The samples that may be members.
 * @param first Those that the first sheet grows from, if any are known to belong together.
 */
export function groupIntoSheets(
  samples: readonly Sample[],
  usable: readonly number[],
  scale: Scale,
  first?: number[],
): Sheet[] {
  const mesh = new Triangulation(usable.map((k) => samples[k].at));
  const neighbours = new Map(usable.map((k, n) => [k, mesh.neighbours[n].map((other) => usable[other])]));
  const around = (members: readonly number[]): number[] => [
    ...new Set(members.flatMap((k) => neighbours.get(k) ?? [])),
  ];
  const free = new Set(usable);
  const sheetOf = (members: readonly number[]): Sheet => new Sheet(members, samples, scale);

  const grow = (seed: readonly number[]): Sheet => {
    for (let sheet = sheetOf(seed); ;) {
      const { members } = sheet;
      const joining = around(members)
        .filter((k) => free.has(k) && !members.includes(k))
        .map((k) => ({ k, verdict: sheet.judge(samples[k]) }))
        .filter(({ verdict }) => explains(verdict, scale))
        .sort((a, b) => b.verdict.gain - a.verdict.gain)
        .slice(0, Math.ceil(WAVE * members.length));
      if (joining.length === 0) return sheet;
      sheet = new Sheet([...members, ...joining.map(({ k }) => k)], samples, scale, sheet);
    }
  };

  const sheets: Sheet[] = [];
  const triangles = mesh.triangles.map((corners) => corners.map((n) => usable[n]));
  let failures = 0;
  for (const seed of [...(first ? [first] : []), ...seeds(samples, triangles, around, scale)]) {
    if (!seed.every((k) => free.has(k)) || failures >= MOST_FAILURES) continue;
    const sheet = grow(seed);
    const isSheet = sheet.gain >= LEAST_GAIN && isWide(sheet.members, samples, scale);
    failures = isSheet ? 0 : failures + 1;
    if (!isSheet) continue;
    sheets.push(sheet);
    for (const k of sheet.members) free.delete(k);
  }
  // A small dome has no flat triangle to start from, but a touch and its neighbours may lie on one sphere.
  for (const k of free.size <= MOST_LEFT_OVER ? [...free] : []) {
    const near = free.has(k) ? nearestOf(samples, [...free], samples[k].at, 1.5 * scale.gap, SPHERE_SEED) : [];
    const sheet = near.length === SPHERE_SEED && sheetOf(near).gain >= LEAST_GAIN ? grow(near) : undefined;
    if (!sheet || !isWide(sheet.members, samples, scale)) continue;
    sheets.push(sheet);
    for (const member of sheet.members) free.delete(member);
  }
  return joinSmooth(compete(sheets, samples, usable, around, scale), samples, around, scale);
}

/** Triangles, alone if they are level and else with the neighbour that is nearest to their plane. The flattest come first. */
function seeds(
  samples: readonly Sample[],
  triangles: readonly number[][],
  around: (members: number[]) => number[],
  scale: Scale,
): number[][] {
  const ranked = triangles.flatMap((corners) => {
    const [a, b, c] = corners.map((k) => samples[k]);
    const [ux, uy, vx, vy] = [b.at[0] - a.at[0], b.at[1] - a.at[1], c.at[0] - a.at[0], c.at[1] - a.at[1]];
    const area = ux * vy - uy * vx;
    const longest = Math.max(apart(a.at, b.at), apart(b.at, c.at), apart(c.at, a.at));
    if (Math.abs(area) < longest * Math.max(scale.unit, 0.15 * longest)) return [];
    const [gx, gy] = [((b.z - a.z) * vy - (c.z - a.z) * uy) / area, ((c.z - a.z) * ux - (b.z - a.z) * vx) / area];
    if (Math.hypot(gx, gy) > STEEPEST_SLOPE) return [];
    const off = ({ at, z }: Sample): number =>
      Math.abs(z - a.z - gx * (at[0] - a.at[0]) - gy * (at[1] - a.at[1])) + 2 * scale.noise;
    const others = around(corners)
      .filter((k) => !corners.includes(k))
      .sort((p, q) => off(samples[p]) - off(samples[q]));
    const rise = Math.hypot(gx, gy) * longest + 2 * scale.noise;
    return [
      { seed: corners, rank: rise / longest },
      // Two neighbours are asked, since one can lie in the plane by chance.
      ...(others.length > 1 ? [{ seed: [...corners, others[0]], rank: off(samples[others[1]]) / longest }] : []),
    ];
  });
  return ranked.sort((a, b) => a.rank - b.rank).map(({ seed }) => seed);
}

/** Touches along a rim or a wall lie in a thin strip, which is no face. */
function isWide(members: readonly number[], samples: readonly Sample[], { unit, tipRadius }: Scale): boolean {
  const mesh = new Triangulation(members.map((k) => samples[k].at));
  return mesh.triangles.some((corners) => mesh.widthOf(corners) >= Math.max(unit, tipRadius));
}

/** A sheet that grew first may hold touches from just beyond its edge. Each goes to the sheet that predicts it best. */
function compete(
  sheets: readonly Sheet[],
  samples: readonly Sample[],
  usable: readonly number[],
  around: (members: readonly number[]) => number[],
  scale: Scale,
): Sheet[] {
  const reach = sheets.map(({ members }) => new Set([...members, ...around(members)]));
  const owners = usable.map((k) =>
    leastBy(sheets.keys(), (n) => {
      const verdict = reach[n].has(k) && sheets[n].judge(samples[k], k);
      // The few members of a small sheet cannot vouch for each other one by one.
      const holds =
        verdict &&
        (explains(verdict, scale) ||
          (sheets[n].members.includes(k) && Math.abs(verdict.residual) <= 3 * verdict.sigma));
      return holds ? -verdict.gain : Infinity;
    }),
  );
  return sheets
    .map((sheet, n) => {
      const members = usable.filter((_, at) => owners[at] === n);
      const isSame = members.length === sheet.members.length && members.every((k) => sheet.members.includes(k));
      return isSame ? sheet : members.length >= 3 ? new Sheet(members, samples, scale) : undefined;
    })
    .filter((sheet): sheet is Sheet => sheet !== undefined && sheet.gain >= LEAST_GAIN);
}

/** The places between neighbouring members of two sheets where the sheets may meet with no step, and at what change of slope. */
export function meetingsOf(
  a: Sheet,
  b: Sheet,
  samples: readonly Sample[],
  neighboursOf: (sample: number) => readonly number[],
  { unit }: Scale,
): { side: [Point, Point]; bend: number; isSure: boolean }[] {
  const theirs = new Set(b.members);
  const sides = a.members.flatMap((k) => neighboursOf(k).flatMap((other) => (theirs.has(other) ? [[k, other]] : [])));
  return sides.flatMap(([k, other]) => {
    const place = between(samples[k].at, samples[other].at, 0.5);
    const [span, sigma] = [apart(samples[k].at, samples[other].at), Math.hypot(a.sigmaAt(place), b.sigmaAt(place))];
    const step = Math.abs(a.heightAt(place) - b.heightAt(place));
    const bend = apart(a.gradientAt(place), b.gradientAt(place));
    const side: [Point, Point] = [samples[k].at, samples[other].at];
    return step <= 4 * sigma + (bend * span) / 2 ? { side, bend, isSure: sigma < 0.05 * unit } : [];
  });
}

/** Where two sheets have the same height on the way between two places, if they change over on it. */
export function crossingOf(a: Sheet, b: Sheet, from: Point, to: Point, { accuracy }: Scale): Point | undefined {
  return changeOver((place) => a.heightAt(place) > b.heightAt(place), from, to, 0.02 * accuracy);
}

/** Joins sheets that are likelier as one, or that meet with neither a step nor a crease. */
function joinSmooth(
  sheets: readonly Sheet[],
  samples: readonly Sample[],
  around: (members: readonly number[]) => number[],
  scale: Scale,
): Sheet[] {
  for (const [n, a] of sheets.entries()) {
    for (const b of sheets.slice(n + 1)) {
      const met = meetingsOf(a, b, samples, (k) => around([k]), scale);
      if (met.length === 0) continue;
      const sure = met.filter(({ isSure }) => isSure);
      const isTangent = sure.length > 0 && sure.filter(({ bend }) => bend < LEAST_CREASE).length > sure.length / 2;
      const both = new Sheet([...a.members, ...b.members], samples, scale);
      // A fillet meets a plane at a tangent too, and would only spoil it.
      const isFillet = [a, b].some((one, k) => one.curvature === 0 && isSliver([b, a][k], samples, scale));
      if ((isTangent && !isFillet) || both.gain > a.gain + b.gain)
        return joinSmooth([both, ...sheets.filter((one) => one !== a && one !== b)], samples, around, scale);
    }
  }
  return [...sheets];
}
