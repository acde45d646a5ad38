import { Matrix } from 'ml-matrix';
import type { BallTouch } from '../../evidence/touch-evidence.js';
import { dot, innerProduct, type Vec3 } from '../../linalg/vector.js';
import type { Prediction } from '../../model/bars/calibration.js';
import type { Information } from '../../model/terms/touch-information.js';
import type { Pose } from '../pose.js';
import { DeviationField, type Observation } from './deviation-field.js';
import { FormLearner, usualForm, type Yardsticks } from './learn-form.js';
import { Placing, type PlacingSetup } from './placing.js';
import { bestOf } from './site.js';
import { TouchSorter, type Ball, type SortedTouch } from './sort-touches.js';
import { GUARD, PLACING } from './tuning.js';

export interface DeviationSetup extends PlacingSetup {
  /** False if the deviations are from the nominal as it was placed. The pose then only guides the probe. */
  readonly isFitted: boolean;
}

/** The deviations are taken afresh once the pose has moved by this share of the pitch. */
const MOVED = 0.05;
/** The form is learned again when the touches have grown by this share, or after one of this many sigmas. */
const [GROWTH, SURPRISE] = [0.08, 3];

const observationsOf = (touches: readonly SortedTouch[]): Observation[] =>
  touches.flatMap(({ state, observation }) => (state === 'kept' && observation) || []);

/** What the touches so far say of a part's pose and of its deviation from the nominal. */
export class DeviationModel {
  readonly balls: Ball[] = [];
  touches: readonly SortedTouch[] = [];
  /** Those that the field has, in its order. */
  kept: readonly SortedTouch[] = [];
  placing: Placing;
  field: DeviationField;
  /** Counts the times that the field was made anew. */
  epoch = 0;
  /** One standard deviation of an error that all touches share. */
  shared = 0;
  private sorter: TouchSorter;
  private sortedAt: Placing;
  private learnedAt = 0;
  private readonly yardsticks: Yardsticks;

  constructor(readonly setup: DeviationSetup) {
    const { reach, placement, scale } = setup;
    const { motions, maxGap, samples } = reach;
    const pose = Math.max(placement.shift, placement.turn * motions.radius, scale);
    this.yardsticks = { motions, scale, maxGap, pose, hasFaces: samples.some(({ face }) => face !== samples[0].face) };
    this.sortedAt = this.placing = new Placing(setup);
    this.sorter = this.newSorter();
    this.field = new DeviationField(usualForm(this.yardsticks), motions, samples);
  }

  /** The pose that the field's deviations are from. */
  get pose(): Pose {
    return this.sorter.pose;
  }

  get isInformed(): boolean {
    return this.kept.length >= PLACING.opening;
  }

  /** Whether the form has been learned from all the touches. */
  get isSettled(): boolean {
    return this.learnedAt === this.balls.length;
  }

  /** Returns how well it was predicted, if it is a touch on the chosen faces. */
  add(ball: Ball): Prediction | undefined {
    this.balls.push(ball);
    this.place();
    const { touches } = this;
    this.follow(this.field.form, observationsOf(touches.slice(0, -1)));
    const { field } = this;
    const { observation, state } = touches[touches.length - 1];
    const expected = observation && state !== 'chip' && !ball.isMiss ? field.at(observation.site) : undefined;
    const prediction = observation &&
      expected && {
        error: observation.deviation - expected.mean,
        sigma: Math.sqrt(expected.sigma ** 2 + field.noiseOf(observation)),
      };
    const isSurprise = prediction !== undefined && Math.abs(prediction.error) > SURPRISE * prediction.sigma;
    this.update(isSurprise || this.balls.length > (1 + GROWTH) * this.learnedAt);
    return prediction;
  }

  settle(): void {
    if (!this.isSettled) this.update(true);
  }

  shareError(sigma: number): void {
    this.shared = sigma;
  }

  /** Takes the touches as they are once corrected. Their order leaves out the misses. */
  amend(ballOf: (order: number) => BallTouch): void {
    let order = 0;
    this.balls.forEach((ball, k) => (this.balls[k] = ball.isMiss ? ball : ballOf(order++)));
    this.place();
    this.update(true);
  }

  /** What the touches say about unknowns that add to their heights, with the part's deviation left free. */
  informationOn(rowOf: (order: number) => readonly number[]): Information[] {
    const { field, kept, pose } = this;
    if (kept.length === 0) return [];
    const orders = new Map(this.balls.filter(({ isMiss }) => !isMiss).map((ball, order) => [ball, order]));
    const rows = kept.map(({ ball }) => (ball.isMiss ? [] : rowOf(orders.get(ball) ?? 0)));
    const rises = field.observations.map(({ site }) => dot(site.normal, pose.rotation[2]));
    const columns = rowOf(0).map((_, j) => field.whiten(Float64Array.from(rows, (row, k) => rises[k] * (row[j] || 0))));
    const whitened = field.whiten(Float64Array.from(field.observations, ({ deviation }) => deviation));
    const matrix = new Matrix(columns.map((a) => columns.map((b) => innerProduct(a, b))));
    return [{ matrix, pull: columns.map((column) => innerProduct(column, whitened)) }];
  }

  /** A touch that may have been on a chip, and has to be made again. */
  get suspect(): SortedTouch | undefined {
    const held = this.touches.find(({ state, tries }) => state === 'held' && tries < 3);
    const standsOut = ({ tries }: SortedTouch, k: number): boolean => {
      const { error, sigma } = this.field.leftOut(k);
      return tries < 2 && error > Math.max(GUARD.surprise * sigma, this.setup.scale / 2);
    };
    return held ?? (this.isInformed ? this.kept.find(standsOut) : undefined);
  }

  private newSorter(): TouchSorter {
    const { reach, placement, isFitted, gross } = this.setup;
    return new TouchSorter(reach, isFitted ? this.placing.pose : placement.pose, gross);
  }

  private place(): void {
    const { setup, balls } = this;
    const touched = balls.filter(({ isMiss }) => !isMiss);
    this.placing = new Placing(setup, touched, this.placing);
    if (setup.isFitted && this.placing.movedFrom(this.sortedAt) > MOVED * setup.reach.pitch) {
      [this.sorter, this.sortedAt] = [this.newSorter(), this.placing];
    }
    this.touches = this.sorter.sort(balls, this.placing);
  }

  private update(learns: boolean): void {
    this.kept = this.touches.filter(({ state }) => state === 'kept');
    const observations = observationsOf(this.kept);
    this.follow(this.field.form, observations);
    if (!learns) return;
    this.learnedAt = this.balls.length;
    if (!this.isInformed) return;
    const learner = new FormLearner(this.yardsticks, observations);
    const form = learner.learn(this.field.form, this.roughest());
    this.follow(form, observations);
  }

  /** Adds what the field lacks, or makes it anew if it has anything else. */
  private follow(form: DeviationField['form'], observations: readonly Observation[]): void {
    const { motions, samples } = this.setup.reach;
    if (form !== this.field.form || this.field.observations.some((one, k) => one !== observations[k])) {
      this.field = new DeviationField(form, motions, samples);
      this.epoch++;
    }
    for (const observation of observations.slice(this.field.observations.length)) this.field.add(observation);
  }

  /** The touch that the others explain least. */
  private roughest(): Vec3 {
    const { field, balls } = this;
    const { observations, form } = field;
    // The field follows a grown ripple or a known feature too well to show its middle. New features and old take turns.
    const isHidden = form.ripple >= this.setup.scale / 10 || (form.features.length > 0 && balls.length % 2 === 1);
    const judge = isHidden ? this.smoothField() : field;
    const size = (k: number): number => {
      const { error, sigma } = judge.leftOut(k);
      return Math.abs(error) / sigma;
    };
    return observations[bestOf(observations.length, size)].site.point;
  }

  /** The touches under a form that is too stiff to follow any feature. */
  private smoothField(): DeviationField {
    const { form, observations } = this.field;
    const { scale, maxGap, motions } = this.yardsticks;
    const stiff = { length: Math.max(form.length, 2 * maxGap), broad: Math.min(form.broad, scale), nugget: scale / 4 };
    const field = new DeviationField({ ...form, ...stiff, features: [] }, motions, []);
    for (const observation of observations) field.add(observation);
    return field;
  }
}
