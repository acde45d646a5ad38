import { along, norm, subtract, type Vec3 } from '../../linalg/vector.js';
import { applyPose } from '../pose.js';
import type { Coverage } from '../verdict.js';
import { covering, gapsOf } from './covering.js';
import type { DeviationModel } from './deviation-model.js';
import type { Sample } from './reach.js';
import { bestOf, nearestOf, squaredApart, type Site } from './site.js';
import { HIDDEN, REACH } from './tuning.js';

export interface Stylus {
  readonly tipRadius: number;
  /** Whether the machine may bring the ball's centre to a point, as things stand now. */
  readonly isOpen: (centre: Vec3) => boolean;
}

/** The widest gap lies about this many pitches further from a touch than the furthest sample does. */
const BETWEEN_SAMPLES = 0.3;
/** Where no sample has room enough for the pose's doubt, those with this share of the most room are tried. */
const ROOMIEST = 0.7;
/** A face that so many touches have failed to land on is given up. */
const FACE_TRIES = 2;

/** Where the probe may be aimed, what the touches have covered, and the sites that would cover the rest. */
export class TouchCoverage {
  /** For each sample, whether the ball would surely land around it. */
  isSafe: boolean[] = [];
  private gaps: Float64Array;
  private gapsFor: readonly Site[] = [];
  private spare: number[] = [];
  private pending: Site[] = [];
  private plannedWhileOpening = true;
  private readonly barred: Site[] = [];
  private readonly faceTries = new Map<number, number>();
  private readonly nearestSamples = new WeakMap<Site, number>();
  private readonly radius: number;

  constructor(
    private readonly model: DeviationModel,
    public stylus: Stylus,
  ) {
    const { samples, maxGap, pitch } = model.setup.reach;
    this.gaps = gapsOf(samples, []);
    this.radius = Math.max(pitch, (HIDDEN.covering * maxGap) / 2 - BETWEEN_SAMPLES * pitch);
  }

  /** To be called after each touch. */
  update(): void {
    const { field, placing, setup } = this.model;
    const { samples } = setup.reach;
    const { tipRadius, isOpen } = this.stylus;
    const sites = field.observations.map(({ site }) => site);
    const isGrown = this.gapsFor.every((site, k) => site === sites[k]);
    this.gaps = isGrown ? gapsOf(samples, sites.slice(this.gapsFor.length), this.gaps) : gapsOf(samples, sites);
    this.gapsFor = sites;

    const furthest = REACH.edgeSigmas * placing.mostSideways + REACH.edgeRadii * tipRadius;
    const needed = ({ point, room }: Sample): number =>
      room > furthest ? furthest : REACH.edgeSigmas * placing.sideways(point) + REACH.edgeRadii * tipRadius;
    const mayGo = samples.map(
      (sample) =>
        sample.area > 0 &&
        isOpen(applyPose(placing.pose, along(sample.point, sample.normal, tipRadius))) &&
        !this.barred.some((site) => squaredApart(site, sample) < (this.radius / 3) ** 2),
    );
    const needs = samples.map(needed);
    const most = samples.reduce((top, { room }, k) => (mayGo[k] ? Math.max(top, room / needs[k]) : top), 0);
    const share = Math.min(1, ROOMIEST * most);
    this.spare = samples.map(({ room }, k) => (mayGo[k] ? room - share * needs[k] : -Infinity));
    this.isSafe = this.spare.map((spare) => spare >= 0);
  }

  /** Keeps the probe from a site where a touch was of no use. */
  bar(site: Site): void {
    this.barred.push(site);
  }

  /** The samples that lie near a touch, on a face that has one. */
  get scope(): number[] {
    const { samples, maxGap } = this.model.setup.reach;
    const faces = this.touchedFaces;
    const reach = Math.max(this.radius, maxGap / 2) ** 2;
    return [...samples.keys()].filter((k) => this.gaps[k] <= reach && faces.has(samples[k].face));
  }

  /** The diameter of the widest circle with no touch in it, on the faces that have one. */
  get largestGap(): number {
    const { samples, pitch, nominal } = this.model.setup.reach;
    const faces = this.touchedFaces;
    const counted =
      this.next().length === 0 ? this.scope : [...samples.keys()].filter((k) => faces.has(samples[k].face));
    const widest = counted.reduce((most, k) => Math.max(most, this.gaps[k]), 0);
    return counted.length > 0 ? 2 * (Math.sqrt(widest) + BETWEEN_SAMPLES * pitch) : nominal.size;
  }

  get coverage(): Coverage {
    const { samples, area, nominal } = this.model.setup.reach;
    const covered = this.scope.reduce((sum, k) => sum + samples[k].area, 0);
    const seen = this.touchedFaces;
    return {
      share: Math.min(1, covered / nominal.area),
      ofRequired: Math.min(1, covered / (nominal.mesh.chosen ? nominal.area : area)),
      unseenFaces: nominal.faces.map(({ number }) => number).filter((n) => nominal.isChosen(n) && !seen.has(n)),
    };
  }

  /** The sites that are still to be touched. With none, the gaps are closed as far as they can be. */
  next(): readonly Site[] {
    const { isInformed } = this.model;
    // The opening's touches land beside their targets, and the rest is planned around where they did.
    const isStale = this.plannedWhileOpening && isInformed;
    if (!isInformed) this.pending = this.pending.filter((site) => this.mayAimAt(site));
    if (isStale || this.pending.length === 0 || !this.pending.every((site) => this.mayAimAt(site))) this.plan();
    return this.pending;
  }

  /** Takes a site off the list. */
  take(site: Site): void {
    this.pending = this.pending.filter((other) => other !== site);
    this.faceTries.set(site.face, (this.faceTries.get(site.face) ?? 0) + 1);
  }

  /** The nearest site to another at which the probe may be aimed. */
  seat(near: Site): Site {
    const { samples, nominal } = this.model.setup.reach;
    const k = nearestOf(samples, near, this.isSafe);
    if (k < 0) return near;
    const { point, normal, face } = nominal.nearest(near.point);
    const exact = { point, normal, face };
    const apart = norm(subtract(point, samples[k].point));
    return face === samples[k].face && apart <= this.spare[k] && this.isOpenAt(exact) && this.isAmongSafe(exact)
      ? exact
      : samples[k];
  }

  private get touchedFaces(): Set<number> {
    return new Set(this.gapsFor.map(({ face }) => face));
  }

  private isOpenAt({ point, normal }: Site): boolean {
    const { tipRadius, isOpen } = this.stylus;
    return isOpen(applyPose(this.model.placing.pose, along(point, normal, tipRadius)));
  }

  private isAmongSafe(site: Site): boolean {
    const { samples } = this.model.setup.reach;
    const k = this.nearestSamples.get(site) ?? nearestOf(samples, site);
    this.nearestSamples.set(site, k);
    return this.isSafe[k];
  }

  private mayAimAt(site: Site): boolean {
    return this.isOpenAt(site) && this.isAmongSafe(site);
  }

  private plan(): void {
    const { samples } = this.model.setup.reach;
    const { radius, gaps } = this;
    this.plannedWhileOpening = !this.model.isInformed;
    const safe = samples.filter((_, k) => this.isSafe[k]);
    const touched = this.touchedFaces;
    const faces = new Set([...touched, ...safe.map(({ face }) => face)]);
    const places = samples.filter(
      (sample, k) =>
        gaps[k] > radius ** 2 &&
        faces.has(sample.face) &&
        (this.isSafe[k] || safe.some((other) => squaredApart(sample, other) <= radius ** 2)),
    );
    const roomiest = (face: number): Site =>
      samples[bestOf(samples.length, (k) => (this.isSafe[k] && samples[k].face === face ? this.spare[k] : -Infinity))];
    const lacking = [...faces].filter((face) => !touched.has(face) && (this.faceTries.get(face) ?? 0) < FACE_TRIES);
    const areaOf = (face: number): number => safe.reduce((sum, one) => sum + (one.face === face ? one.area : 0), 0);
    // A face can be out by itself, so each gets a touch, and a small one's is settled first.
    const small = lacking.filter((face) => areaOf(face) < radius ** 2).map(roomiest);
    const seat = (near: Site): Site => this.seat(near);
    const sites = [...small, ...covering({ places, radius, fixed: small, seat })];
    this.pending = [...sites, ...lacking.filter((face) => !sites.some((site) => site.face === face)).map(roomiest)];
  }
}
