import { firstContact } from '../contact.js';
import { cloudPart } from '../mesh-part.js';
import { footprint, type Part, type TrueFace } from '../part.js';

/** What the part was measured with, which decides how much of each face could be measured at all. */
export type Sensor = { readonly ballRadius: number } | 'scan';

/** Errors are along the normal of the true face, continued beyond its edge. A figure over no points is NaN. */
export interface Errors {
  readonly max: number;
  readonly rms: number;
  /** Of the points that are on their true face, and more than `interior` from its edge. */
  readonly interiorRms: number;
  /** How far the furthest point lies beyond the true edge, in x and y. */
  readonly overhang: number;
}

export interface Coverage {
  readonly face: TrueFace;
  /** The area of the face, along its surface, that the sensor can measure. */
  readonly reachable: number;
  /** The share of that which lies under the faces matched to it. It is 1 if nothing is reachable. */
  readonly share: number;
}

export interface Judgement extends Errors {
  /** For each face that was handed over, with the true face that most of its points are over. */
  readonly matches: readonly (Errors & { readonly face: TrueFace })[];
  /** For each true face of the part, without the table. */
  readonly coverage: readonly Coverage[];
  readonly leastCovered: number;
}

const STEEPEST_DEGREES = { ball: 60, scan: 70 };
/**
 * A CAD model splits a smooth surface into faces as it likes. A point beyond its true face's edge counts as on the next
 * face if it is nearer to that, or off it by less than this share of its distance from the edge.
 */
const SAME_SURFACE = 0.02;
/** Coverage is counted on a lattice with this many cells along each side of a true face's box. */
const CELLS = 100;

interface Sample {
  readonly error: number;
  readonly beyond: number;
}

/**
 * Holds faces against a part's ground truth.
 * @param handed For each face, x, y, z of points that are spread evenly over it, with its outline among them. They are
 *   joined into triangles, so a gap of less than about four spacings counts as covered.
 * @param interior The distance from an edge beyond which `interiorRms` is taken, in the part's units.
 */
export function judge(part: Part, handed: readonly Float64Array[], sensor: Sensor, interior = 5): Judgement {
  const { faces } = part;
  if (!faces) throw new RangeError('The part has no true faces to judge by.');
  const judged = handed.map((points, k) => {
    if (points.length === 0 || points.length % 3 !== 0 || !points.every(Number.isFinite))
      throw new RangeError(`Face ${k + 1} is not a list of finite x, y, z triples.`);
    const triples = Array.from({ length: points.length / 3 }, (_, at) => points.subarray(3 * at, 3 * at + 3));
    const votes = faces.map((face) => triples.reduce((sum, point) => sum + Number(face.covers(point[0], point[1])), 0));
    const face = faces[votes.indexOf(Math.max(...votes))];
    const samples = triples.map(([x, y, z]): Sample => {
      const [error, beyond] = [face.distanceAbove(x, y, z), face.beyondEdge(x, y)];
      const next = beyond > 0 ? faces.find((one) => one.role === 'part' && one.covers(x, y)) : undefined;
      const onNext = next?.distanceAbove(x, y, z) ?? Infinity;
      return Math.abs(onNext) < Math.max(Math.abs(error), SAME_SURFACE * beyond)
        ? { error: onNext, beyond: 0 }
        : { error, beyond };
    });
    return { face, samples, sheet: cloudPart(points) };
  });
  const coverage = faces
    .filter(({ role }) => role === 'part')
    .map((face) => {
      const sheets = judged.flatMap((match) => (match.face === face && match.sheet ? [match.sheet] : []));
      return coverageOf(part, face, sheets, sensor);
    });
  const all = judged.flatMap(({ samples }) => samples);
  return {
    ...errorsOf(all, interior),
    matches: judged.map(({ face, samples }) => ({ face, ...errorsOf(samples, interior) })),
    coverage,
    leastCovered: Math.min(...coverage.map(({ share }) => share)),
  };
}

function errorsOf(samples: readonly Sample[], interior: number): Errors {
  const rmsOf = (some: readonly Sample[]): number =>
    Math.sqrt(some.reduce((sum, { error }) => sum + error * error, 0) / some.length);
  const least = samples.length > 0 ? 0 : NaN;
  return {
    max: samples.reduce((most, { error }) => Math.max(most, Math.abs(error)), least),
    rms: rmsOf(samples),
    interiorRms: rmsOf(samples.filter(({ beyond }) => beyond < -interior)),
    overhang: samples.reduce((most, { beyond }) => Math.max(most, beyond), least),
  };
}

/** The area of surface over a unit of area at (x, y) on a face, or 0 if the sensor cannot measure it there. */
function reachableArea(part: Part, face: TrueFace, x: number, y: number, sensor: Sensor): number {
  const [z, hair] = [face.height(x, y), 1e-6 * footprint(part)];
  const slopeX = (face.height(x + hair, y) - face.height(x - hair, y)) / (2 * hair);
  const slopeY = (face.height(x, y + hair) - face.height(x, y - hair)) / (2 * hair);
  const secant = Math.hypot(1, slopeX, slopeY);
  const steepest = STEEPEST_DEGREES[sensor === 'scan' ? 'scan' : 'ball'];
  if (!(1 / secant >= Math.cos((steepest * Math.PI) / 180))) return 0;
  if (sensor === 'scan') return secant;
  const out = (sensor.ballRadius + hair) / secant;
  const [atX, atY, top] = [x - out * slopeX, y - out * slopeY, part.bounds.z[1] + sensor.ballRadius + 2 * hair];
  return firstContact(part, [atX, atY, top], [atX, atY, z + out], sensor.ballRadius) === undefined ? secant : 0;
}

function coverageOf(part: Part, face: TrueFace, sheets: readonly Part[], sensor: Sensor): Coverage {
  const [[x0, x1], [y0, y1]] = [face.box.x, face.box.y];
  let [reachable, covered] = [0, 0];
  for (let cell = 0; cell < CELLS ** 2; cell++) {
    // Each point is shifted within its cell, so that a straight edge does not take or leave a whole row at once.
    const x = x0 + ((x1 - x0) * ((cell % CELLS) + ((0.5 + cell * Math.SQRT2) % 1))) / CELLS;
    const y = y0 + ((y1 - y0) * (Math.floor(cell / CELLS) + ((0.5 + cell * Math.sqrt(3)) % 1))) / CELLS;
    const area = face.covers(x, y) ? reachableArea(part, face, x, y, sensor) : 0;
    reachable += area;
    if (area > 0 && sheets.some((sheet) => !Number.isNaN(sheet.height(x, y)))) covered += area;
  }
  const cellArea = ((x1 - x0) * (y1 - y0)) / CELLS ** 2;
  return { face, reachable: reachable * cellArea, share: reachable > 0 ? covered / reachable : 1 };
}
