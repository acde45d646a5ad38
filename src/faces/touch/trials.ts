import { apart, between, moved, towards, type Point } from '../plane-geometry.js';
import type { Sample, Scale } from './sample.js';
import type { Sheet } from './sheet.js';

/** In units: a bisection ends when its two touches are this close. */
const CLOSE = 2.2;
/** A surface that leaves a sheet by this slope within that distance has an edge. A fillet of radius 10 units just has. */
const ABRUPT = 0.15;
/** In units: the lowest step that is looked for. */
export const LEAST_RISE = ABRUPT * CLOSE;
/** A touch counts as on the sheet if it is off by less than this share of what the other end of the trial is off by. */
export const ON_SHARE = 0.05;
/** No smooth surface that a ball can measure from above has this slope. */
const SHEER = 2.5;

/** A few touches that tell an edge from a place where a surface only bends. */
export interface Trial {
  /** Where to put the ball's centre next, or the verdict. */
  readonly next: Point | 'edge' | 'smooth';
  /** Where the edge is suspected. */
  readonly place: Point;
  note(sample: Sample): void;
}

/** A step differs from a slope in that its height does not shrink as two touches close in on it. */
export class StepTrial implements Trial {
  private readonly firstRise: number;
  private verdict?: 'edge' | 'smooth';
  /** A touch that may have had the ball on a rim, and the place by which the ball would have fallen past that. */
  private rim?: { readonly at: Point; readonly past: Point };

  /** @param rise How far the touch at `off` lies from the sheet. */
  constructor(
    private readonly sheet: Sheet,
    private on: Point,
    private off: Point,
    private rise: number,
    private readonly scale: Scale,
  ) {
    this.firstRise = rise;
  }

  get place(): Point {
    return between(this.on, this.off, 0.5);
  }

  get slope(): number {
    return this.rise / apart(this.on, this.off);
  }

  get next(): Trial['next'] {
    const { on, off, rise, slope, verdict } = this;
    if (verdict) return verdict;
    if (this.rim) return this.rim.past;
    const isHigh = rise >= LEAST_RISE * this.scale.unit;
    if (isHigh && slope >= SHEER) return 'edge';
    // A smooth surface may cross the sheet at `on`, and is then off it again just behind.
    if (this.isClose) return isHigh ? between(on, off, -1) : 'smooth';
    return !isHigh || (rise < 0.4 * this.firstRise && slope < ABRUPT) ? 'smooth' : this.place;
  }

  note(sample: Sample): void {
    const rise = sample.z === -Infinity ? this.rise : Math.abs(this.sheet.judge(sample).residual);
    const isOn = rise < ON_SHARE * this.rise + 3 * this.scale.noise;
    const { rim, on, off } = this;
    const { tipRadius, unit } = this.scale;
    this.rim = undefined;
    if (rim && rise < 0.5 * this.rise) this.verdict = 'smooth';
    else if (rim)
      [this.on, this.off, this.rise] = [
        between(rim.past, rim.at, (CLOSE * unit * 0.99) / apart(rim.at, rim.past)),
        rim.past,
        rise,
      ];
    else if (this.isClose) this.verdict = isOn ? 'edge' : 'smooth';
    else if (isOn) this.on = sample.at;
    else if (rise < Math.min(tipRadius, 0.4 * this.rise))
      this.rim = { at: sample.at, past: moved(sample.at, towards(on, off), tipRadius) };
    else [this.off, this.rise] = [sample.at, rise];
  }

  private get isClose(): boolean {
    return apart(this.on, this.off) <= CLOSE * this.scale.unit;
  }
}

/** At a crease, both sheets hold right up to where they meet. A blend between them lies off both. */
export class CreaseTrial implements Trial {
  next: Trial['next'];
  /** How far from the sheets a ball on a crease may lie. */
  private readonly allowed: number;

  /** @param place Where the two sheets have the same height. */
  constructor(
    private readonly sheets: readonly [Sheet, Sheet],
    readonly place: Point,
    { unit, tipRadius }: Scale,
  ) {
    const bend = apart(sheets[0].gradientAt(place), sheets[1].gradientAt(place));
    this.allowed = 3 * Math.max(...sheets.map((sheet) => sheet.sigmaAt(place))) + (tipRadius * bend * bend) / 6;
    // A blend that is w wide lies bend · w / 8 off, so this tells one of 3 units from a crease.
    this.next = this.allowed < 0.4 * bend * unit ? place : 'smooth';
  }

  note(sample: Sample): void {
    this.next = this.sheets.every((sheet) => Math.abs(sheet.judge(sample).residual) <= this.allowed)
      ? 'edge'
      : 'smooth';
  }
}
