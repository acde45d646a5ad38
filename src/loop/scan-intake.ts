import type { ScannerErrors, ScanState } from '../evidence/scan-evidence.js';
import { VoxelSummary, voxelLattice, type Voxels } from '../evidence/voxel-summary.js';
import { scannersOf, type Config } from '../config/config.js';

/** Noise may carry a point this many sigmas outside the region. */
const MARGIN_SIGMAS = 5;
/** A scanner that states no systematic error is taken to have this share of its noise. */
const SYSTEMATIC_SHARE = 0.1;

export const errorsOf = ({ sigma, systematic }: { sigma: number; systematic?: number }): ScannerErrors => ({
  sigma,
  systematic: systematic ?? SYSTEMATIC_SHARE * sigma,
});

/** Where the scanners' points end up: one bounded summary for each. */
export class ScanIntake {
  private readonly summaries: readonly VoxelSummary[];
  private readonly errors: readonly ScannerErrors[];

  /** @param earlier What each scanner had seen before the run was resumed. */
  constructor(config: Config, earlier: readonly Voxels[] = []) {
    this.errors = scannersOf(config).map(errorsOf);
    this.summaries = this.errors.map(({ sigma }, k) => {
      const saved = earlier.at(k);
      const summary = new VoxelSummary(
        config.region,
        saved?.lattice ?? voxelLattice(config.region, sigma, config.model.net),
        MARGIN_SIGMAS * sigma,
      );
      if (saved) summary.merge(saved);
      return summary;
    });
  }

  get points(): number {
    return this.summaries.reduce((sum, { points }) => sum + points, 0);
  }

  /** Those of the points that lay outside the region. */
  get cropped(): number {
    return this.summaries.reduce((sum, { cropped }) => sum + cropped, 0);
  }

  /** Whether no point has fallen in the region. */
  get isEmpty(): boolean {
    return this.summaries.every(({ size }) => size === 0);
  }

  add(points: Float32Array | Float64Array, scanner: number): void {
    this.summaries[scanner].add(points);
  }

  /** A copy. */
  state(): ScanState[] {
    return this.summaries.map((summary, k) => ({ voxels: summary.voxels(), errors: this.errors[k] }));
  }
}
