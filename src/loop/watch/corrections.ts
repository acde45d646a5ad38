import { Matrix } from 'ml-matrix';
import type { ProbeConfig } from '../../config/config.js';
import type { BallTouch } from '../../evidence/touch-evidence.js';
import type { Model } from '../../model/model.js';
import type { Information } from '../../model/terms/touch-information.js';
import type { Touch } from '../../motion/reading.js';
import { fitDrift, fitNoise, repeatEvidence, type Drift, type Repeat, type RepeatEvidence } from './drift-fit.js';
import { DriftBasis } from './drift-shapes.js';
import { stepOf } from './height-steps.js';
import { DRIFT, NOISE } from './tuning.js';

export type Correctable = Pick<Model, 'informationOn' | 'amend' | 'shareError'>;

/** In sigmas: the steps in height that are looked for. A finer one adds less than 4% to the noise. */
const STEP_RANGE = [1, 50] as const;
/** A noise that has changed by less than this share is not worth another solve. */
const NOISE_CHANGE = 0.05;
/** The repeats may tell this much against a drift that the faces show, as a logarithm of the odds. */
const CONTRADICTED = -1;
const ROOT_12 = Math.sqrt(12);

/**
 * What is known to be wrong with a probe's readings, and takes it out of them before any face sees them. One drift then
 * serves all faces, their priors and the survey of their edges.
 */
export class Corrections {
  /** The drift that is being taken out. */
  driftAt: (time: number) => number = () => 0;
  /** What is unknown of it, over the touches. It is in every error bar. */
  driftSigma = 0;
  /** The latest fit, whether or not it is believed. */
  drift?: Drift;
  /** The noise that the repeats show, once they have overruled the stated one. */
  measuredSigma?: number;
  /** The step of the reported heights, if it is coarser than the machine has told. */
  step?: number;
  /** Whether a few more repeats could overrule the stated noise. */
  doubtsNoise = false;
  /** The noise that the repeats favour over the one in use, or 0. Their scatter must not pass for drift. */
  private likelierSigma = 0;
  /** The noise that the readings state. */
  private statedSigma: number;
  /** The model's touches as they were read, in their order. */
  private readonly given: { readonly touch: Touch; readonly time: number }[] = [];

  constructor(
    private readonly probe: ProbeConfig,
    private readonly model: Correctable,
  ) {
    this.statedSigma = probe.sigma;
    model.shareError(probe.systematic ?? 0);
  }

  /** The noise of a touch, as far as it is known. */
  get sigma(): number {
    return this.noiseFor(this.statedSigma);
  }

  /** A touch as the model is to have it. Each of the model's touches must pass here, in their order. */
  admit(touch: Touch, time: number): Touch & BallTouch {
    this.given.push({ touch, time });
    this.statedSigma = touch.sigma;
    return this.corrected(touch, time);
  }

  /**
   * Fits the noise and the drift again, and has the model solved again if they have changed.
   * @param pauses See `DriftBasis`.
   */
  update(repeats: readonly Repeat[], now: number, pauses: readonly number[]): void {
    const { given, model, probe } = this;
    const basis = new DriftBasis(now, pauses);
    const evidence = repeatEvidence(repeats, basis);
    const isNoiseNew = this.updateNoise(evidence, basis, repeats);
    const { driftAt } = this;
    const sigma = Math.max(this.sigma, this.likelierSigma);
    const drift = (this.drift = fitDrift(this.withFaces(evidence, basis), basis, sigma));
    const isBelieved = drift.chance > 0.5 && support(repeats, drift.at, sigma) > CONTRADICTED;
    const times = given.map(({ time }) => time);
    const wanted = isBelieved ? drift.at : () => 0;
    const change = [...times, now].reduce((most, time) => Math.max(most, Math.abs(wanted(time) - driftAt(time))), 0);
    this.driftSigma = isBelieved ? drift.sigmaOver(times) : 0;
    model.shareError(Math.hypot(probe.systematic ?? 0, this.driftSigma));
    if (!isNoiseNew && change <= (isBelieved ? DRIFT.worthApplying * sigma : 0)) return;
    this.driftAt = wanted;
    model.amend((order) => this.corrected(given[order].touch, given[order].time));
  }

  private corrected(touch: Touch, time: number): Touch & BallTouch {
    const [x, y, z] = touch.centre;
    const { radiusTerms } = this.probe;
    return { ...touch, centre: [x, y, z - this.driftAt(time)], sigma: this.noiseFor(touch.sigma), radiusTerms };
  }

  /** @param stated A reading's, which has the resolution that its machine has told. */
  private noiseFor(stated: number, measured = this.measuredSigma): number {
    const { sigma } = this.probe;
    const ofSteps = (this.step ?? 0) / ROOT_12;
    if (measured === undefined) return this.step ? Math.max(stated, Math.hypot(sigma, ofSteps)) : stated;
    // Repeats that all fall within one step hide it.
    return Math.max(measured, ofSteps, Math.sqrt(Math.max(0, stated ** 2 - sigma ** 2)));
  }

  /** Returns whether it has changed. */
  private updateNoise(evidence: RepeatEvidence, basis: DriftBasis, repeats: readonly Repeat[]): boolean {
    const { sigma: before, statedSigma, probe, measuredSigma } = this;
    const heights = [...this.given.map(({ touch }) => touch.centre[2]), ...repeats.map(({ height }) => height)];
    const step = stepOf(heights, [STEP_RANGE[0] * probe.sigma, STEP_RANGE[1] * probe.sigma]) ?? 0;
    const isUntold = Math.hypot(probe.sigma, step / ROOT_12) > (1 + NOISE_CHANGE) * statedSigma;
    if (!isUntold || Math.abs(step / (this.step ?? 0) - 1) > NOISE_CHANGE) this.step = isUntold ? step : undefined;

    this.measuredSigma = undefined;
    const { odds, sigma } = fitNoise(evidence, basis, this.sigma);
    this.likelierSigma = odds > 1 ? sigma : 0;
    // One that was overruled stays so while the repeats speak against it at all.
    const isOverruled = odds > (measuredSigma === undefined ? NOISE.overruled : 1);
    const isSame = measuredSigma !== undefined && Math.abs(sigma / measuredSigma - 1) <= NOISE_CHANGE;
    if (isOverruled) this.measuredSigma = isSame ? measuredSigma : sigma;
    // A noise that is larger than was stated has to be known well, since the bars rest on it.
    const isOpen = isOverruled ? sigma > statedSigma : odds > NOISE.doubt;
    this.doubtsNoise = isOpen && evidence.freedom < NOISE.mostRepeats;
    return this.sigma !== before;
  }

  /** A late touch among early ones tells of the drift too, as far as its face can predict it. */
  private withFaces(evidence: Information, basis: DriftBasis): Information {
    const { given, driftAt, sigma } = this;
    const { size } = basis;
    // The faces' touches lack what was taken out, so that is one more column, with a coefficient of 1.
    const faces = this.model.informationOn((order) => [...basis.row(given[order].time), driftAt(given[order].time)]);
    return faces.reduce(
      (sum, { matrix, pull }) => ({
        matrix: Matrix.mul(matrix.subMatrix(0, size - 1, 0, size - 1), sigma ** 2).add(sum.matrix),
        pull: sum.pull.map((entry, k) => entry + sigma ** 2 * (pull[k] + matrix.get(k, size))),
      }),
      evidence,
    );
  }
}

/** The logarithm of how much likelier the repeats are with a drift than with none. */
function support(repeats: readonly Repeat[], driftAt: (time: number) => number, sigma: number): number {
  const squares = (levelOf: (repeat: Repeat) => number): number =>
    repeats.reduce((sum, repeat) => {
      const levels = repeats.filter(({ point }) => point === repeat.point).map(levelOf);
      return sum + (levelOf(repeat) - levels.reduce((a, b) => a + b) / levels.length) ** 2;
    }, 0);
  return (squares(({ height }) => height) - squares(({ time, height }) => height - driftAt(time))) / (2 * sigma ** 2);
}
