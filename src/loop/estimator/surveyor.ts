import type { Config } from '../../config/config.js';
import type { Point } from '../../faces/plane-geometry.js';
import { divisionOf } from '../../faces/touch/division.js';
import { heightAhead } from '../../faces/touch/height-ahead.js';
import { KnownOutline } from '../../faces/touch/known-outline.js';
import { Lookout } from '../../faces/touch/lookout.js';
import type { Scale } from '../../faces/touch/sample.js';
import { Survey } from '../../faces/touch/survey.js';
import { extent, shareOf, valueAt } from '../../filter/region.js';
import type { Prediction } from '../../model/bars/calibration.js';
import type { Model } from '../../model/model.js';
import type { Expectation, Reading } from '../../motion/reading.js';
import type { Outline } from '../../spline/trim/outline.js';
import type { Target } from '../../plan/planner.js';

/** In hundredths of the region's side: how closely an outline is measured, unless the config says. */
const DEFAULT_ACCURACY = 0.8;
/** In the same: the widest circle that a survey leaves untouched on the part, at the default `stop.maxGap`. */
const SURVEY_GAP = 10;
/** While a survey goes on, the model's faces are made again when the touches have grown by this factor. */
const REDIVIDE_GROWTH = 1.6;

export interface SurveyorSetup {
  readonly maxGap: number;
  /** Whether it may choose touches. If not, it divides the part only at the end, by the touches that were made. */
  readonly mayPlan: boolean;
  /** Whether the probe may not go to a place, or could not get down to the part there. */
  readonly keptOut: (x: number, y: number) => boolean;
  /** Only the first of those. A descent that is cut short beside a tall part still shows where its edge is. */
  readonly blocked: (x: number, y: number) => boolean;
  /** The part's, if the user gave it. */
  readonly outline?: Outline;
}

/**
 * Divides a model into faces by the probe's readings alone. It watches for an edge, and from the first one on takes the
 * probe for a survey, until every face and its outline are known. A later touch that surprises it starts the survey again.
 * Its state follows from the readings, so a run that is resumed gets the same faces.
 */
export class Surveyor {
  /** The touch that it asks for next. */
  wish?: Target;
  /** Whether there are readings that the model's faces do not reflect. */
  isStale = false;
  /** How a sheet of the part predicted the latest touch, if that lay on one. It shows that the part has not slipped. */
  witness?: Prediction;
  private readonly survey: Survey;
  private readonly lookout: Lookout;
  /** Its targets are places for the ball's centre, and stay so when they are repeated. */
  private readonly asked = new Set<string>();
  private dividedAt = 0;

  constructor(
    private readonly config: Config,
    private readonly model: Model,
    private readonly setup: SurveyorSetup,
  ) {
    const { region, probe, outline } = config;
    const unit = Math.sqrt(extent(region.x) * extent(region.y)) / 100;
    const scale: Scale = {
      unit,
      tipRadius: probe?.tipRadius ?? 0,
      noise: probe?.sigma ?? 0,
      accuracy: outline?.accuracy ?? DEFAULT_ACCURACY * unit,
      gap: Math.max(setup.maxGap / 2, Math.min(setup.maxGap, SURVEY_GAP * unit)),
    };
    const known = setup.outline && new KnownOutline(setup.outline, scale.gap / 3);
    const mayTouch = (at: Point): boolean => !setup.blocked(...at) && (known?.holds(at, scale.accuracy) ?? true);
    const { samples, interpretation } = (this.survey = new Survey(region, scale, mayTouch, known));
    this.lookout = new Lookout(samples, interpretation, region, scale, setup.mayPlan ? mayTouch : undefined);
  }

  /** Whether it has seen an edge, and has yet to find all that belongs to it. */
  get isSurveying(): boolean {
    return this.lookout.hasSeenEdge && this.wish !== undefined;
  }

  /**
   * Takes a reading, and passes it on to the model.
   * @param toModel Gives the model the reading, for the face that holds it or for none.
   */
  note(reading: Reading, toModel: (piece?: 'none') => Prediction | undefined): Prediction | undefined {
    const { survey, lookout, model } = this;
    const [x, y, z] = reading.centre;
    const wasSurveying = this.isSurveying;
    survey.add([x, y], reading.kind === 'miss' ? -Infinity : z, reading.kind === 'miss' ? undefined : reading);
    this.witness = lookout.hasSeenEdge ? this.predictionOfLatest() : undefined;
    if (!lookout.hasSeenEdge) lookout.note();
    const isDividing = lookout.hasSeenEdge && this.setup.mayPlan;
    const isRoutine = isDividing && !wasSurveying && !this.isStale && model.division && this.isOnItsFace(reading);
    const prediction = toModel(isDividing && !isRoutine ? 'none' : undefined);
    this.isStale ||= lookout.hasSeenEdge && !isRoutine;

    const place = isRoutine ? undefined : isDividing ? survey.next() : lookout.wish;
    const { region } = this.config;
    this.wish = place && { u: shareOf(region.x, place[0]), v: shareOf(region.y, place[1]) };
    if (this.wish) this.asked.add(keyOf(this.wish));
    const isDue = !model.division || this.dividedAt === 0 || survey.samples.length >= REDIVIDE_GROWTH * this.dividedAt;
    if (isDividing && (!place || isDue)) this.divide();
    return prediction;
  }

  /** Brings the model's faces up to date with all the readings. */
  divide(): void {
    const { survey, model, setup } = this;
    if (!setup.mayPlan && !this.lookout.hasSeenEdge) {
      this.lookout.lookAgain();
      this.isStale = this.lookout.hasSeenEdge;
    }
    if (!this.isStale) return;
    const { samples, interpretation, scale } = survey;
    if (!setup.mayPlan) interpretation.regroup();
    const division = divisionOf({ samples, interpretation, scale, keptOut: setup.keptOut, region: this.config.region });
    if (division) model.divide(division);
    else model.unite(setup.outline);
    [this.dividedAt, this.isStale] = [samples.length, false];
  }

  /** What the ball will meet on its way straight down, at a target that it has asked for. */
  expectation(target: Target): Expectation | undefined {
    if (!this.asked.has(keyOf(target))) return undefined;
    const { region } = this.config;
    const { samples, interpretation, scale } = this.survey;
    const [x, y] = [valueAt(region.x, target.u), valueAt(region.y, target.v)];
    const ahead = heightAhead([x, y], samples, interpretation.labels, scale);
    const { z = region.z[0], sigma = Infinity, nearMiss = true } = ahead ?? {};
    const height = Math.min(z - scale.tipRadius, region.z[1]);
    return { point: [x, y, height], normal: [0, 0, 1], sigma, nearEdge: nearMiss && !ahead };
  }

  private predictionOfLatest(): Prediction | undefined {
    const { samples, interpretation } = this.survey;
    const { kind, sheet } = interpretation.labels[samples.length - 1];
    if (kind !== 'on' || sheet === interpretation.table) return undefined;
    const { residual, sigma } = sheet.judge(samples[samples.length - 1]);
    return { error: residual, sigma };
  }

  /** Whether a touch came down where the division says that it would. */
  private isOnItsFace(reading: Reading): boolean {
    const { region } = this.config;
    const piece = this.model.topView?.pieceAt(valueAt(region.x, reading.target.u), valueAt(region.y, reading.target.v));
    if (reading.kind === 'miss' || !piece) return false;
    const { samples, interpretation, scale } = this.survey;
    const off = Math.abs(piece.seat(reading).above);
    return interpretation.labels[samples.length - 1].kind === 'on' ? off < scale.unit : off < 6 * reading.sigma;
  }
}

const keyOf = ({ u, v }: Target): string => `${u} ${v}`;
