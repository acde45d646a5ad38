import { Centroids } from '../evidence/centroids.js';
import type { ScanState } from '../evidence/scan-evidence.js';
import type { BallMiss, BallTouch } from '../evidence/touch-evidence.js';
import type { Mark, ThinnedScan } from '../evidence/trace.js';
import type { Chart } from '../filter/chart.js';
import type { Estimate } from '../filter/kalman-filter.js';
import type { NetSize } from '../filter/net.js';
import type { Region } from '../filter/region.js';
import type { Bound } from './bound.js';
import type { Prediction } from './calibration.js';
import type { FaceSettings } from './face-settings.js';
import { Face } from './face.js';
import { planeChart } from './plane-chart.js';
import { biasOf, scannerBias } from './scanner-bias.js';
import type { TermMaker } from './term.js';

/** The terms of every run. */
export const TERMS: readonly TermMaker[] = [scannerBias];

/** The model's share of a run's report, which says what each figure means. */
export interface ModelFigures extends Bound {
  readonly rejected: number;
  readonly rejectedTouches: number;
  readonly net: NetSize;
  readonly rms: number;
  readonly largestGap: number;
  readonly misfit: number;
  readonly offPart: number;
  readonly keptOut: number;
  readonly scanners: readonly { points: number; rejected: number; offset?: number; tilt?: [number, number] }[];
}

/** What a run knows of its part: a list of faces. It hands each measurement to its face, and speaks for them all. */
export class Model {
  readonly faces: readonly Face[];
  /** The points that each scanner sent, those outside the region included. */
  private offered: readonly number[] = [];
  private touches = 0;

  /** @param region The one that the scans' voxels are summed in. */
  constructor(
    private readonly region: Region,
    settings: FaceSettings,
    chart: Chart = planeChart(region),
  ) {
    this.faces = [new Face(chart, { terms: TERMS, ...settings })];
  }

  /** The face that stands for the part where only one can. Every measurement goes to it, and targets lie on its chart. */
  get mainFace(): Face {
    return this.faces[0];
  }

  /** Of the main face. */
  get estimate(): Estimate {
    return this.mainFace.estimate;
  }

  /** Whether there is a surface to hand over. */
  get spansArea(): boolean {
    return this.faces.some((face) => face.spansArea);
  }

  /** Whether it has been given the scanners' voxels. */
  get hasScans(): boolean {
    return this.offered.length > 0;
  }

  get isInformed(): boolean {
    return this.faces.every((face) => face.isInformed);
  }

  get isSettled(): boolean {
    return this.faces.every((face) => face.isSettled);
  }

  /** That of the worst face. */
  get bound(): Bound {
    return this.faces.map((face) => face.bound).reduce((worst, one) => (one.bound95 > worst.bound95 ? one : worst));
  }

  /** The diameter of the widest circle on any face that holds no measured point. */
  get largestGap(): number {
    return Math.max(...this.faces.map((face) => face.widestGap().diameter));
  }

  /** Takes all that each scanner has seen, in place of what they had seen before. */
  useScans(scans: readonly ScanState[]): void {
    this.offered = scans.map(({ voxels }) => voxels.points);
    this.mainFace.useScans(
      scans.map(({ voxels, errors }) => ({ centroids: Centroids.of(voxels, this.region), errors })),
    );
  }

  /** Returns how well it was predicted. */
  addTouch(ball: BallTouch): Prediction {
    return this.mainFace.addTouch(ball, this.touches++);
  }

  addMiss(miss: BallMiss): void {
    for (const face of this.faces) face.addMiss(miss);
  }

  /** Brings every face fully up to date with all that has been measured. */
  settle(): void {
    for (const face of this.faces) if (!face.isSettled) face.relearn();
  }

  /** One for each touch, in the order in which they were made. */
  marks(): Mark[] {
    const marks = new Array<Mark>(this.touches);
    for (const { record, touches } of this.faces) record.marks().forEach((mark, k) => (marks[touches[k].order] = mark));
    return marks;
  }

  thinnedScan(): ThinnedScan {
    const all = this.faces.map(({ record }) => record.thinnedScan());
    return { kept: all.flatMap(({ kept }) => kept), rejected: all.flatMap(({ rejected }) => rejected) };
  }

  figures(): ModelFigures {
    const all = this.faces.map(({ record }) => record.figures());
    const total = (of: (figures: (typeof all)[number]) => number): number => all.reduce((sum, one) => sum + of(one), 0);
    const [{ net, chart }, { terms, offPart, keptOut }] = [this.mainFace, all[0]];
    const scanners = this.offered.map((points, k) => ({
      points,
      rejected: points - total(({ kept }) => kept[k]),
      ...biasOf(k, terms, chart),
    }));
    const rejectedTouches = total((one) => one.rejectedTouches);
    return {
      rejected: scanners.reduce((sum, { rejected }) => sum + rejected, rejectedTouches),
      rejectedTouches,
      net: [net.u.count, net.v.count],
      rms: Math.sqrt(total(({ squares }) => squares) / (total(({ count }) => count) || 1)),
      ...this.bound,
      largestGap: this.largestGap,
      misfit: Math.max(...all.map(({ misfit }) => misfit)),
      offPart,
      keptOut,
      scanners,
    };
  }
}
