import type { Region } from '../../filter/region.js';
import { apart, between, type Point } from '../plane-geometry.js';
import { crossingOf, LEAST_CREASE, meetingsOf } from './grouping.js';
import type { Interpretation } from './interpretation.js';
import { leastBy, nearestToCorners, type Sample, type Scale } from './sample.js';
import { Sheet } from './sheet.js';
import { CreaseTrial, LEAST_RISE, ON_SHARE, StepTrial, type Trial } from './trials.js';
import { Triangulation } from './triangulation.js';

/** The samples are first sorted into sheets when there are this many, and again whenever they have grown by this factor. */
const [FIRST_LOOK, GROWTH] = [16, 1.25];
/** No trial begins while those that found no edge have used more than this share of the touches. */
const SPARE_SHARE = 0.02;
/** The logarithm of how much likelier two sheets must be than one, for a crease to be tried. */
const CREASE_GAIN = 25;
/** Sheets that leave more than this share of the touches unexplained are not believed. */
const MOST_UNEXPLAINED = 0.15;

/** Watches the touches of a part that is taken for one smooth surface, and tries any step or crease that they suggest. */
export class Lookout {
  hasSeenEdge = false;
  private trial?: Trial;
  private spent = 0;
  /** Where trials found the surface smooth. */
  private readonly cleared: Point[] = [];

  /** @param mayTouch Missing if it has to make do with the touches that others choose. */
  constructor(
    private readonly samples: readonly Sample[],
    private readonly interpretation: Interpretation,
    private readonly region: Region,
    private readonly scale: Scale,
    private readonly mayTouch?: (at: Point) => boolean,
  ) {}

  /** Where it wants the ball's centre next. */
  get wish(): Point | undefined {
    const next = this.trial?.next;
    return typeof next === 'string' ? undefined : next;
  }

  /** To be called once the latest sample is labelled. */
  note(): void {
    const { samples, interpretation, trial, wish } = this;
    const latest = samples[samples.length - 1];
    this.trial = undefined;
    if (trial && wish && apart(wish, latest.at) < this.scale.accuracy) {
      this.spent++;
      trial.note(latest);
      return this.pursue(trial);
    }
    if (samples.length < FIRST_LOOK) return;
    const isDue = samples.length >= GROWTH * interpretation.groupedAt;
    if (isDue) interpretation.regroup(false);
    else if (interpretation.labels[samples.length - 1].kind === 'on') return;
    this.hasSeenEdge = (!this.mayTouch && this.standsOnTable) || this.isRingedByMisses();
    const suspect = this.hasSeenEdge ? undefined : ((isDue ? this.crease() : undefined) ?? this.step());
    const mayBegin =
      (isDue && interpretation.sheets.length > 1 && this.isExplained) || this.spent <= SPARE_SHARE * samples.length;
    if (suspect && (mayBegin || suspect.next === 'edge')) this.pursue(suspect);
  }

  /** For touches that others chose, once they are over. The sheets may be older than the last of them. */
  lookAgain(): void {
    if (this.hasSeenEdge || this.samples.length < FIRST_LOOK) return;
    this.interpretation.regroup(false);
    this.hasSeenEdge = this.standsOnTable;
  }

  private get standsOnTable(): boolean {
    const { table, parts } = this.interpretation;
    return table !== undefined && parts.length > 0 && this.isExplained;
  }

  private pursue(trial: Trial): void {
    const { next } = trial;
    if (next === 'edge') this.hasSeenEdge = true;
    else if (next !== 'smooth' && this.mayTouch?.(next)) this.trial = trial;
    else if (this.mayTouch && this.spent > 0) this.cleared.push(trial.place);
  }

  private get isExplained(): boolean {
    const { labels } = this.interpretation;
    return labels.filter(({ kind }) => kind === 'stray' || kind === 'rim').length <= MOST_UNEXPLAINED * labels.length;
  }

  /** The steepest departure from a sheet that is sure of itself there. One touch alone may have met a chip. */
  private step(): Trial | undefined {
    const { samples, scale, cleared } = this;
    const { labels } = this.interpretation;
    const real = [...samples.keys()].filter((k) => !['chip', 'miss'].includes(labels[k].kind));
    const { neighbours } = new Triangulation(real.map((k) => samples[k].at));
    const trials = real.flatMap((k, n) => {
      const { kind, sheet } = labels[k];
      if (kind !== 'on') return [];
      return neighbours[n].flatMap((m): StepTrial[] => {
        const [other, on] = [real[m], samples[k].at];
        if (labels[other].sheet === sheet && labels[other].kind === 'on') return [];
        const { residual, sigma } = sheet.judge(samples[other]);
        const [rise, off] = [Math.abs(residual), samples[other].at];
        if (rise < LEAST_RISE * scale.unit || sigma > ON_SHARE * rise) return [];
        if (cleared.some((place) => apart(place, between(on, off, 0.5)) < 1.5 * scale.gap)) return [];
        const agrees = (third: number): boolean => sheet.judge(samples[real[third]]).residual / residual > 0.25;
        return neighbours[m].some(agrees) ? [new StepTrial(sheet, on, off, rise, scale)] : [];
      });
    });
    return leastBy(trials, ({ slope }) => -slope);
  }

  /** A part that stands free, with its table below the region. */
  private isRingedByMisses(): boolean {
    const { samples, region } = this;
    const missed = nearestToCorners(samples, region).filter((sample) => sample?.z === -Infinity);
    return missed.length >= 3 && samples.some(({ z }) => z > -Infinity);
  }

  /** Where two sheets meet at an angle, if the sheets leave next to nothing unexplained. */
  private crease(): Trial | undefined {
    const { samples, scale } = this;
    const { sheets } = this.interpretation;
    if (!this.isExplained) return undefined;
    const { neighbours } = new Triangulation(samples.map(({ at }) => at));
    for (const [a, b] of sheets.flatMap((one, n) => sheets.slice(n + 1).map((other) => [one, other] as const))) {
      const sure = meetingsOf(a, b, samples, (k) => neighbours[k], scale).filter(({ isSure }) => isSure);
      const bent = sure.filter(({ bend }) => bend >= LEAST_CREASE);
      if (bent.length < Math.max(3, 0.7 * sure.length)) continue;
      if (a.gain + b.gain < new Sheet([...a.members, ...b.members], samples, scale).gain + CREASE_GAIN) continue;
      // The longest side is the sternest test, since neither sheet has a touch near its middle.
      const trial = bent
        .sort((p, q) => apart(...q.side) - apart(...p.side))
        .map(({ side }) => crossingOf(a, b, ...side, scale))
        .map((place) => place && new CreaseTrial([a, b], place, scale))
        .find((one) => one && one.next !== 'smooth');
      if (trial) return trial;
    }
    return undefined;
  }
}
