import { scannersOf, type Config } from '../config/config.js';
import type { ScannerErrors, ScanState } from '../evidence/scan-evidence.js';
import { unrolledRegion, unroller, windingFor, type Winding } from '../evidence/unrolled.js';
import { VoxelSummary, voxelLattice, type VoxelLattice, type Voxels } from '../evidence/voxel-summary.js';

type Points = Float32Array | Float64Array;

/** Noise may carry a point this many sigmas outside the region. */
const MARGIN_SIGMAS = 5;
/** A scanner that states no systematic error is taken to have this share of its noise. */
const SYSTEMATIC_SHARE = 0.1;
/** So many of a turntable's points in the region tell a wall from a top. */
const TELLING = 500;

export const errorsOf = ({ sigma, systematic }: { sigma: number; systematic?: number }): ScannerErrors => ({
  sigma,
  systematic: systematic ?? SYSTEMATIC_SHARE * sigma,
});

/** The centre of the turntable that all scanners look at, if there is one. */
export function turntableOf(config: Config): Winding['centre'] | undefined {
  const [first, ...rest] = scannersOf(config).map((one) =>
    'profile' in one ? one.profile?.turntable?.centre : undefined,
  );
  return rest.every((centre) => String(centre) === String(first)) ? first : undefined;
}

/** A probe, a start and an outline all speak of the part as seen from above. */
const windingCentre = (config: Config): Winding['centre'] | undefined =>
  (config.probe ?? config.model.start ?? config.outline) ? undefined : turntableOf(config);

interface Summing {
  readonly summary: VoxelSummary;
  readonly unroll?: (points: Points) => Points;
}

/** Where the scanners' points end up: one bounded summary for each. Those of a wall on a turntable are summed round its axis. */
export class ScanIntake {
  private readonly errors: readonly ScannerErrors[];
  private summing: readonly Summing[];
  /** Until it is known how to sum a turntable's points: those in the region, and the same unrolled. */
  private waiting?: { readonly centre: Winding['centre']; readonly points: number[][]; readonly flat: number[] };

  /** @param earlier What each scanner had seen before the run was resumed. */
  constructor(
    private readonly config: Config,
    earlier: readonly Voxels[] = [],
  ) {
    this.errors = scannersOf(config).map(errorsOf);
    const winding = earlier.at(0)?.lattice.winding;
    this.summing = this.errors.map((_, k) => {
      const saved = earlier.at(k);
      const summing = this.summingFor(k, winding, saved?.lattice);
      if (saved) summing.summary.merge(saved);
      return summing;
    });
    const centre = this.isEmpty && !winding ? windingCentre(config) : undefined;
    this.waiting = centre && { centre, points: this.errors.map(() => []), flat: [] };
  }

  get points(): number {
    return this.summing.reduce((sum, { summary }) => sum + summary.points, 0);
  }

  /** Those of the points that lay outside the region. */
  get cropped(): number {
    return this.summing.reduce((sum, { summary }) => sum + summary.cropped, 0);
  }

  /** Whether no point has fallen in the region. */
  get isEmpty(): boolean {
    return this.summing.every(({ summary }) => summary.size === 0);
  }

  add(points: Points, scanner: number): void {
    const { summary, unroll } = this.summing[scanner];
    summary.add(unroll ? unroll(points) : points);
    if (this.waiting) this.consider(points, scanner, this.waiting);
  }

  /** A copy. */
  state(): ScanState[] {
    return this.summing.map(({ summary }, k) => ({ voxels: summary.voxels(), errors: this.errors[k] }));
  }

  /** The first points are summed from above. If they turn out to show a wall, they are summed again round the axis. */
  private consider(points: Points, scanner: number, waiting: NonNullable<ScanIntake['waiting']>): void {
    const { centre } = waiting;
    const flat = unroller(this.config.region, MARGIN_SIGMAS * this.errors[scanner].sigma, { centre, radius: 1 })(
      points,
    );
    for (let at = 0; at < flat.length; at += 3) {
      if (Number.isNaN(flat[at])) continue;
      waiting.points[scanner].push(...points.subarray(at, at + 3));
      waiting.flat.push(...flat.subarray(at, at + 3));
    }
    if (waiting.flat.length < 3 * TELLING) return;
    this.waiting = undefined;
    const winding = windingFor(waiting.flat, centre);
    if (!winding) return;
    const offered = this.summing.map(({ summary }) => summary.points);
    this.summing = this.errors.map((_, k) => this.summingFor(k, winding));
    waiting.points.forEach((own, k) => {
      this.add(Float64Array.from(own), k);
      this.summing[k].summary.points = offered[k];
    });
  }

  private summingFor(scanner: number, winding?: Winding, saved?: VoxelLattice): Summing {
    const { region, model } = this.config;
    const { sigma } = this.errors[scanner];
    const margin = MARGIN_SIGMAS * sigma;
    const summed = winding ? unrolledRegion(region, winding) : region;
    return {
      summary: new VoxelSummary(summed, saved ?? { ...voxelLattice(summed, sigma, model.net), winding }, margin),
      unroll: winding && unroller(region, margin, winding),
    };
  }
}
