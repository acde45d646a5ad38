import { Field } from '../filter/field.js';
import { LACK_OF_FIT } from '../filter/tuning.js';
import type { Misfit } from './misfit.js';
import type { TouchEvidence, TouchPredictor } from './touch-evidence.js';

/** The residuals of one scan or cloud, and the noise that was stated for it. */
export interface ScanResiduals {
  readonly misfit?: Misfit;
  readonly sigma?: number;
}

/** The significance that lack of fit among touches has when the net is refined. Anything above 1 is real. */
const TOUCHES_RANK = 1.5;

/** Place by place, the square of the shape that the measurements show and the surface does not follow. */
export class LackOfFit {
  private ofScans: Field;
  private ofTouches: Field;
  private significances: readonly Field[] = [];

  constructor(readonly aspect: number) {
    this.ofScans = this.ofTouches = new Field(aspect);
  }

  get squares(): Field {
    return this.ofScans.map((square, node) => Math.max(square, this.ofTouches.values[node]));
  }

  get rms(): number {
    return Math.sqrt(Math.max(this.ofScans.total, this.ofTouches.total) / this.ofScans.values.length);
  }

  inScansAt(u: number, v: number): number {
    return this.ofScans.at(u, v);
  }

  inTouchesAt(u: number, v: number): number {
    return this.ofTouches.at(u, v);
  }

  /** As a multiple of what could be chance. */
  significanceAt(u: number, v: number): number {
    return Math.max(this.ofTouches.at(u, v) > 0 ? TOUCHES_RANK : 0, ...this.significances.map((one) => one.at(u, v)));
  }

  measureScans(scans: readonly ScanResiduals[]): this {
    this.ofScans = new Field(this.aspect);
    this.significances = scans.flatMap(({ misfit, sigma }) => {
      if (!misfit) return [];
      const { square, significance } = misfit.places(this.aspect, sigma);
      const overall = misfit.size(sigma) ** 2;
      this.ofScans = this.ofScans.map((known, node) => Math.max(known, square.values[node], overall));
      return significance;
    });
    return this;
  }

  measureTouches(touches: readonly TouchEvidence[], fitted: TouchPredictor): void {
    const sums = [0, 1, 2, 3].map(() => new Field(this.aspect));
    for (const touch of touches) {
      const { u, v, offsetSigma } = touch;
      const residual = fitted.residualOf(touch);
      // The surface bends towards each touch, which leaves this share of an error in its residual.
      const free = Math.max(0, 1 - fitted.varianceOf(touch) / offsetSigma ** 2);
      sums[0].add(u, v, free);
      sums[1].add(u, v, (residual / offsetSigma) ** 2);
      sums[2].add(u, v, residual ** 2);
      sums[3].add(u, v, residual ** 4);
    }
    const [free, sigmas, squares, fourths] = sums.map((field) => field.gathered(LACK_OF_FIT.touchRadius).values);
    this.ofTouches = sums[0].map((_, node) => {
      const excess = sigmas[node] - free[node];
      const standardError = Math.sqrt(2 * free[node]) + LACK_OF_FIT.touchSkew;
      if (!(excess > LACK_OF_FIT.touchSignificance * standardError)) return 0;
      // Weighted by size, because a step's misfit lies along one line and the touches beside it show none.
      return (fourths[node] / squares[node]) * (excess / sigmas[node]);
    });
  }

  /** The squares, with those of touches that are held back. Each may yet be right, so it counts as two sigmas off. */
  withDoubted(doubted: readonly TouchEvidence[], fitted: TouchPredictor): Field {
    const { squares } = this;
    if (doubted.length === 0) return squares;
    const doubt = new Field(this.aspect);
    for (const touch of doubted) doubt.add(touch.u, touch.v, (fitted.residualOf(touch) / 2) ** 2);
    return doubt.gathered(LACK_OF_FIT.touchRadius).map((square, node) => square + squares.values[node]);
  }
}
