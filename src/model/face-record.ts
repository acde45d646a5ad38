import type { Measurements } from '../evidence/measurements.js';
import type { ScanEvidence } from '../evidence/scan-evidence.js';
import { KEPT_SHOWN, REJECTED_SHOWN, type Mark, type ThinnedScan } from '../evidence/trace.js';
import type { Chart } from '../filter/chart.js';
import type { Posterior } from './posterior.js';
import { biasOf } from './terms/scanner-bias.js';
import type { TermValues } from './terms/term.js';

const MARKS = {
  kept: 'kept',
  suspect: 'kept',
  doubted: 'held',
  rejected: 'rejected',
  rim: 'rejected',
  outside: 'rejected',
} as const;

/** A face's figures, as plain data. */
export interface FaceFigures {
  /** The number of scan points in the model, for each scanner. */
  readonly kept: readonly number[];
  readonly rejectedTouches: number;
  /** Those of them that may have rested on the part's edge. */
  readonly rimTouches: number;
  /** The number of all points in the model, and the sum of their squared distances from the surface. */
  readonly count: number;
  readonly squares: number;
  /** The RMS of the shape that the net cannot follow. */
  readonly misfit: number;
  readonly wander: number;
  /** The shares of the chart where misses showed no part, and that are kept out. */
  readonly offPart: number;
  readonly keptOut: number;
  readonly terms: TermValues;
}

/** Reads a face's evidence against its surface, for reports and views. */
export class FaceRecord {
  constructor(
    private readonly measurements: Measurements,
    private readonly posterior: Posterior,
    private readonly misfit: number,
  ) {}

  figures(): FaceFigures {
    const { gate, scans, coverage } = this.measurements;
    const kept = scans.map((scan) => scan.kept);
    const distances = this.marks().flatMap(({ state, distance }) => (state === 'kept' ? distance : []));
    const ofScans = scans.reduce((sum, { misfit }, k) => sum + kept[k] * (misfit?.rms ?? 0) ** 2, 0);
    return {
      kept,
      rejectedTouches: gate.rejected,
      rimTouches: gate.touches.filter(({ state }) => state === 'rim' || state === 'outside').length,
      count: kept.reduce((sum, count) => sum + count, distances.length),
      squares: distances.reduce((sum, distance) => sum + distance ** 2, ofScans),
      misfit: this.misfit,
      wander: this.measurements.wander,
      offPart: coverage.offPartShare,
      keptOut: coverage.keptOutShare,
      terms: this.posterior.termValues,
    };
  }

  /** One for each of the face's touches. */
  marks(): Mark[] {
    return this.measurements.gate.touches.map((touch) => ({
      state: MARKS[touch.state],
      point: touch.contact,
      distance: touch.state === 'outside' ? 0 : this.posterior.residualOf(touch) * touch.cosine,
    }));
  }

  /** The number of its scans' voxels. */
  get centroids(): number {
    return this.measurements.scans.reduce((sum, { centroids }) => sum + centroids.length, 0);
  }

  /** The largest distance from the surface to a centroid that it was fitted to. */
  get farthest(): number {
    return Math.max(0, ...this.measurements.scans.map(({ farthest }) => farthest));
  }

  /** Of each scanner whose error its terms can tell. */
  biases(chart: Chart): NonNullable<ReturnType<typeof biasOf>>[] {
    return this.measurements.scans.flatMap((_, k) => biasOf(k, this.posterior.termValues, chart) ?? []);
  }

  /**
   * The centroids of a few of the scans' voxels.
   * @param share This face's, of all that are shown.
   */
  thinnedScan(share = 1): ThinnedScan {
    const { scans } = this.measurements;
    const pick = (which: keyof ThinnedScan, wanted: number): number[] =>
      scans.flatMap((scan) => scan.sample(which, Math.floor((share * wanted) / scans.length), this.posterior.shape));
    return { kept: pick('kept', KEPT_SHOWN), rejected: pick('rejected', REJECTED_SHOWN) };
  }

  /** The face's scan, if that of one scanner is all the evidence that it has. */
  onlyScan(): Pick<ScanEvidence, 'centroids' | 'errors' | 'strays'> | undefined {
    const { gate, scans } = this.measurements;
    return scans.length === 1 && gate.touches.length === 0 ? scans[0] : undefined;
  }
}
