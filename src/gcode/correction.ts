import { InputError } from '../input-error.js';
import { along, subtract, type Vec3 } from '../linalg/vector.js';
import type { Corner } from '../spline/trim/outline.js';
import { Profile } from './profile.js';
import { Refusal } from './refusal.js';
import { cutOf, isKnown, isPlaced } from './step.js';
import type { Ground, TopFace } from './top-face.js';
import type { Stretch, TopView } from './top-view.js';

/** A move whose way is not known is left as it is, if it keeps this share of its height above all of the surface. */
const KEPT_CLEARANCE = 0.5;

/** What was met along the cuts, in millimetres. */
export interface AlongCuts {
  lowest: number;
  highest: number;
  sigma: number;
  secant: number;
}

const placeText = (point: readonly number[], scale: number): string =>
  `X${Number((point[0] / scale).toFixed(4))} Y${Number((point[1] / scale).toFixed(4))}`;

/** @param scale Millimetres in a unit of the message. */
const spanText = ({ box }: TopView, scale: number): string =>
  `The measured surface lies within ${placeText(box[0], scale)} to ${placeText(box[1], scale)}`;

/** The ground at the place where Z was zeroed, which is given in units of `scale` millimetres. */
export function groundAtZero(view: TopView, zero: Corner, scale: number): Ground {
  const [x, y] = [scale * zero[0], scale * zero[1]];
  const ground = Number.isFinite(x + y) && view.faceAt(x, y)?.at(x, y);
  if (ground) return ground;
  throw new InputError(
    `The zero at ${placeText(zero, 1)} is outside what was measured. ${spanText(view, scale)}. Zero Z on it.`,
  );
}

/** Adds the surface's height to straight moves. All is in millimetres. */
export class Correction {
  readonly alongCuts: AlongCuts = { lowest: Infinity, highest: -Infinity, sigma: 0, secant: 1 };
  /** Millimetres in a unit of the present line, for messages. */
  scale = 1;
  /** The correction where x and y are not known. */
  blind = 0;
  /** The largest anywhere. */
  private readonly most: number;

  /** @param datum The height of the surface at which the correction is 0. */
  constructor(
    private readonly view: TopView,
    private readonly datum: number,
    private readonly tolerance: number,
  ) {
    this.most = view.highest - datum;
  }

  /** Beyond the one face of a part it is that of the nearest edge. Between several faces it is the largest. */
  at(x: number, y: number): number {
    const { view } = this;
    return view.faces.length > 1 && !view.faceAt(x, y) ? this.most : view.nearestGround(x, y).z - this.datum;
  }

  /** A height that clears the surface at any x and y, for a program's height `z`. */
  clear(z: number, corrected = z): number {
    return corrected >= this.most + KEPT_CLEARANCE * z ? corrected : Math.max(corrected, z + this.most);
  }

  /** The correction at a place where the tool cuts. */
  cutAt(point: Vec3): number {
    return this.noted(this.faceUnder(point, point, this.view.stretches(point, point)).at(point[0], point[1]));
  }

  /**
   * The points that the tool must pass in place of a move. A coordinate that must not be written is NaN.
   * @param standing The height at which the levelled program has left the tool.
   */
  move(from: Vec3, to: Vec3, isRapid: boolean, standing: number): Vec3[] {
    const [x, y, z] = to;
    if (Number.isNaN(z)) return [to];
    if (!isPlaced(to)) return [[x, y, this.clear(z, z === from[2] ? standing : z + this.blind)]];
    const cut = cutOf(from, to, isRapid);
    if (!isKnown(from) || (from[0] === x && from[1] === y)) {
      const end: Vec3 = [x, y, z + (cut ? this.cutAt(to) : this.at(x, y))];
      const [low, lowest] = [Math.min(from[2], z), Math.min(standing, end[2])];
      const mustRise = !isPlaced(from) && (isRapid ? low >= 0 : low > 0) && this.clear(low, lowest) > lowest;
      return mustRise ? this.overTheTop(from, to, end, standing) : [end];
    }
    const stretches = this.view.stretches(from, to);
    if (cut) this.faceUnder(...cut, isRapid ? this.view.stretches(...cut) : stretches);
    if (this.view.faces.length > 1 && (stretches.length > 1 || !stretches[0].face))
      return this.overTheTop(from, to, [x, y, z + this.at(x, y)], standing);
    return this.draped(from, to, stretches, !isRapid, standing);
  }

  private draped(from: Vec3, to: Vec3, stretches: readonly Stretch[], isCut: boolean, standing: number): Vec3[] {
    const [way, profile] = [subtract(to, from), new Profile(this.tolerance)];
    const length = Math.hypot(way[0], way[1]);
    if (!stretches[0].face) profile.add(0, this.at(from[0], from[1]));
    for (const { from: start, to: end, face } of stretches) {
      if (!face) continue;
      profile.follow(start, end, Math.max(1, Math.ceil((length * (end - start)) / face.step)), (share) => {
        const ground = face.at(from[0] + share * way[0], from[1] + share * way[1]);
        return isCut ? this.noted(ground) : ground.z - this.datum;
      });
    }
    if (!stretches[stretches.length - 1].face) profile.add(1, this.at(to[0], to[1]));
    // After G92 the tool stands where the program says, with no correction yet.
    const isOff = isCut && Math.abs(from[2] + profile.heights[0] - standing) > this.tolerance;
    return [...(isOff ? [0] : []), ...profile.chordEnds()].map((k) => {
      const [x, y, z] = profile.shares[k] === 1 ? to : along(from, way, profile.shares[k]);
      return [x, y, z + profile.heights[k]];
    });
  }

  /** Up, across and down: for a way that is not known, or that passes the walls between faces. */
  private overTheTop(from: Vec3, to: Vec3, end: Vec3, standing: number): Vec3[] {
    const [start, arrival] = [from[2] + this.most, to[2] + this.most];
    const up: Vec3[] = start > standing + this.tolerance ? [[NaN, NaN, start]] : [];
    const across: Vec3[] = arrival > end[2] + this.tolerance ? [[to[0], to[1], arrival]] : [];
    return [...up, ...across, end];
  }

  /** The one face that a cut lies on. */
  private faceUnder(from: Vec3, to: Vec3, stretches: readonly Stretch[]): TopFace {
    const [{ face }, { scale, view }] = [stretches[0], this];
    if (face && stretches.length === 1) return face;
    const place = (share: number): string => placeText(along(from, subtract(to, from), share), scale);
    if (stretches.some((other) => face && other.face && other.face !== face))
      throw new Refusal(
        `the cut passes from one face of the part to another, at ${place(stretches[0].to)}. ` +
          'If the part has no step or crease there, measure it with model.faces: one.',
      );
    const outside = stretches.find((other) => !other.face) ?? stretches[0];
    const [start, end] = [place(outside.from), place(outside.to)];
    throw new Refusal(
      `the cut ${start === end ? `at ${start}` : `from ${start} to ${end}`} is outside what was measured. ` +
        `${spanText(view, scale)}, less what its outline leaves out. Measure there too, as outline.program does.` +
        (Math.min(from[2], to[2]) > 0
          ? ' A feed counts as a cut even above Z0. If it only travels, make it a G0.'
          : ''),
    );
  }

  private noted({ z, sigma, secant }: Ground): number {
    const [seen, correction] = [this.alongCuts, z - this.datum];
    seen.lowest = Math.min(seen.lowest, correction);
    seen.highest = Math.max(seen.highest, correction);
    seen.sigma = Math.max(seen.sigma, sigma);
    seen.secant = Math.max(seen.secant, secant);
    return correction;
  }
}
