import { Centroids } from '../evidence/centroids.js';
import type { Scan, ScanState } from '../evidence/scan-evidence.js';
import type { BallMiss, BallTouch } from '../evidence/touch-evidence.js';
import { type Mark, type ThinnedScan } from '../evidence/trace.js';
import type { Chart, Place } from '../filter/chart.js';
import type { Estimate } from '../filter/kalman-filter.js';
import type { Region } from '../filter/region.js';
import { median } from '../linalg/averages.js';
import { along } from '../linalg/vector.js';
import type { Outline } from '../spline/trim/outline.js';
import type { Bound } from './bars/bound.js';
import type { Prediction } from './bars/calibration.js';
import { facesFor, pieceFor, shareBias } from './divided/divide.js';
import { withoutSteep } from './divided/steep.js';
import { TopView } from './divided/top-view.js';
import { TouchLedger } from './divided/touch-ledger.js';
import type { Division } from './division.js';
import type { FaceSettings } from './face-settings.js';
import { Face } from './face.js';
import { figuresOf, type ModelFigures } from './figures.js';
import { planeChart } from './plane-chart.js';
import { scannerBias } from './terms/scanner-bias.js';
import type { TermMaker } from './terms/term.js';
import type { Information } from './terms/touch-information.js';

/** The terms of every run. */
export const TERMS: readonly TermMaker[] = [scannerBias];

/** What a run knows of its part: a list of faces. It hands each measurement to its face, and speaks for them all. */
export class Model {
  /** One for each piece of the division, in their order, or else one for the whole chart. */
  faces: readonly Face[];
  division?: Division;
  /** The division's faces by x and y. */
  topView?: TopView;
  /** Each scanner's centroids, as a `Piece` counts them. */
  scans: readonly Scan[] = [];
  /** The points that each scanner sent, those outside the region included. */
  private offered: readonly number[] = [];
  private readonly ledger = new TouchLedger();
  private readonly settings: FaceSettings;
  private formerEpochs = 0;
  private shared = 0;

  /**
   * @param region The one that the scans' voxels are summed in.
   * @param chart The one that targets lie on, however the part is divided.
   */
  constructor(
    readonly region: Region,
    settings: FaceSettings,
    readonly chart: Chart = planeChart(region),
  ) {
    this.settings = { terms: TERMS, ...settings };
    this.faces = [new Face(chart, this.settings)];
  }

  /** The faces that the bound, the largest gap and the claim speak for. */
  get partFaces(): readonly Face[] {
    return this.topView?.pieces.filter(({ role }) => role === 'part').map(({ face }) => face) ?? this.faces;
  }

  /** The face that stands for the part where only one can: the largest, as seen from above. */
  get mainFace(): Face {
    const parts = this.topView?.pieces.filter(({ role }) => role === 'part') ?? [];
    return parts.sort((a, b) => b.border.area - a.border.area).at(0)?.face ?? this.faces[0];
  }

  /** Of the main face. */
  get estimate(): Estimate {
    return this.mainFace.estimate;
  }

  /** Grows whenever a face learns its prior again, and with each division. */
  get epoch(): number {
    return this.faces.reduce((sum, { epoch }) => sum + epoch, this.formerEpochs);
  }

  /** Whether there is a surface to hand over. */
  get spansArea(): boolean {
    return this.partFaces.some((face) => face.spansArea);
  }

  /** Whether any face is. The others say so by their wide error bars. */
  get isInformed(): boolean {
    return this.faces.some((face) => face.isInformed);
  }

  get isSettled(): boolean {
    return this.faces.every((face) => face.isSettled);
  }

  /** That of the part's worst face. */
  get bound(): Bound {
    return this.partFaces.map(({ bound }) => bound).reduce((worst, one) => (one.bound95 > worst.bound95 ? one : worst));
  }

  /** Whether any scanner has given points. */
  get hasScanPoints(): boolean {
    return this.scans.some(({ centroids }) => centroids.length > 0);
  }

  /** The median sigma over a part that is one face under the thin-plate prior, and otherwise 0. It falls only slowly. */
  get roughSigma(): number {
    const { mainFace: face, division } = this;
    if (division || !face.isInformed || !face.isKinked) return 0;
    const places = Float64Array.from({ length: 12 }, (_, k) => (k + 0.5) / 12);
    const variances = face.estimate.varianceLattice(places, places);
    const inScope = variances.filter((_, k) => face.inScope(places[Math.floor(k / 12)], places[k % 12]));
    return Math.sqrt(median(inScope)) || 0;
  }

  /** The diameter of the widest circle on any face of the part that holds no measured point of that face. */
  get largestGap(): number {
    return Math.max(this.division?.widestShadow ?? 0, ...this.partFaces.map((face) => face.widestGap().diameter));
  }

  /** The target of a touch on the part that has to be made again. */
  get repeatWanted(): Place | undefined {
    return this.partFaces.map(({ repeatWanted }) => repeatWanted).find(Boolean);
  }

  /** The touches that belong to no face. */
  get unplaced(): BallTouch[] {
    const placed = new Set(this.faces.flatMap(({ touches }) => touches.map(({ order }) => order)));
    return Array.from({ length: this.ledger.length }, (_, order) => order)
      .filter((order) => !placed.has(order))
      .map((order) => this.ledger.ball(order));
  }

  /**
   * Takes all that each scanner has seen, in place of what they had seen before.
   * @param divisionOf Says how the scans divide the part, if they do. That saves fitting one face to them first.
   */
  useScans(scans: readonly ScanState[], divisionOf?: (scans: readonly Scan[]) => Division | undefined): void {
    this.offered = scans.map(({ voxels }) => voxels.points);
    this.scans = scans.map(({ voxels, errors }) => ({ centroids: Centroids.of(voxels, this.region), errors }));
    const division = divisionOf?.(this.scans);
    if (division) this.replaceFaces(division, false);
    else if (this.division) this.unite();
    else this.mainFace.useScans(this.scans);
  }

  /** For a run in which nothing more will be measured: the bound keeps to what the scans have seen. */
  keepToScans(): void {
    if (!this.division && this.spansArea) this.mainFace.keepToEvidence();
  }

  /**
   * Replaces the faces by one for each piece. A face that suits a piece of the new division is kept, so calls are cheap
   * while little changes. A touch that no piece names belongs to no face, until a later division names it.
   */
  divide(division: Division): void {
    this.replaceFaces(division, !this.hasScanPoints);
  }

  /**
   * Goes back to one face with every measurement.
   * @param outline In x and y, for a part with no scan. Without it, the face is the whole chart.
   */
  unite(outline?: Outline): void {
    const { ledger, scans } = this;
    const all = Array.from({ length: ledger.length }, (_, order) => order);
    if (outline) return this.divide({ pieces: [{ role: 'part', outline, touches: all, centroids: [] }], leftOut: [] });
    if (!this.division) return;
    ledger.update(this.faces);
    const touches = ledger.handOver(all);
    this.formerEpochs = this.epoch + 1;
    this.faces = [Face.from(this.chart, this.settings, { scans, touches, misses: ledger.misses })];
    this.division = this.topView = undefined;
    this.shareError(this.shared);
  }

  /**
   * Returns how well it was predicted, unless it lies on the table or on no face.
   * @param piece Its number in the division. The default is the piece whose outline holds the touch, if there is one.
   */
  addTouch(ball: BallTouch, piece?: number | 'none'): Prediction | undefined {
    const { topView } = this;
    const order = this.ledger.add(ball);
    if (!topView) return this.mainFace.addTouch(ball, order);
    const owner = piece === 'none' ? undefined : piece === undefined ? pieceFor(ball, topView) : topView.pieces[piece];
    for (const face of this.faces) if (face !== owner?.face) face.dismiss(ball.target);
    const prediction = owner?.face.addTouch(ball, order);
    if (this.scans.length > 0) shareBias(topView.pieces);
    return owner?.role === 'part' ? prediction : undefined;
  }

  addMiss(miss: BallMiss): void {
    this.ledger.misses.push(miss);
    const owner = this.topView ? this.topView.pieceAt(miss.centre[0], miss.centre[1])?.face : this.mainFace;
    for (const face of this.faces) if (face !== owner) face.dismiss(miss.target);
    owner?.addMiss(miss);
  }

  /** Widens the error bars by one standard deviation of an error that all touches share. */
  shareError(sigma: number): void {
    this.shared = sigma;
    for (const face of this.faces) face.shareError(sigma);
  }

  /** Corrects the balls that it was given, in place, since the ledger and the faces share them. Verdicts stay. */
  amend(ballOf: (order: number) => BallTouch): void {
    for (let order = 0; order < this.ledger.length; order++) Object.assign(this.ledger.ball(order), ballOf(order));
    for (const face of this.faces) if (face.touches.length > 0) face.relearn();
  }

  /** What each face says about unknowns that add to the touches: see `touchInformation`. */
  informationOn(rowOf: (order: number) => readonly number[]): Information[] {
    return this.faces.flatMap((face) => face.informationOn(rowOf) ?? []);
  }

  /** Brings every face fully up to date with all that has been measured. */
  settle(): void {
    for (const face of this.faces) if (!face.isSettled) face.relearn();
  }

  /** One for each touch, in the order in which they were made. */
  marks(): Mark[] {
    const marks = Array.from({ length: this.ledger.length }, (_, order): Mark => {
      const { centre, tipRadius } = this.ledger.ball(order);
      return { state: 'rejected', point: along(centre, [0, 0, -1], tipRadius), distance: 0 };
    });
    for (const { record, touches } of this.faces) record.marks().forEach((mark, k) => (marks[touches[k].order] = mark));
    return marks;
  }

  thinnedScan(): ThinnedScan {
    const sizes = this.faces.map(({ record }) => record.centroids);
    const total = sizes.reduce((sum, size) => sum + size, 0) || 1;
    const all = this.faces.map(({ record }, k) => record.thinnedScan(sizes[k] / total));
    return { kept: all.flatMap(({ kept }) => kept), rejected: all.flatMap(({ rejected }) => rejected) };
  }

  figures(): ModelFigures {
    return figuresOf(this, this.offered);
  }

  private replaceFaces(given: Division, mayReuse: boolean): void {
    const { region, settings, scans, ledger } = this;
    if (!given.pieces.some(({ role }) => role === 'part')) throw new Error('A division needs a piece of the part.');
    this.formerEpochs = this.epoch + 1;
    ledger.update(this.faces);
    const faces = facesFor(given, {
      region,
      settings,
      scans,
      ledger,
      before: this.topView?.pieces ?? [],
      mayReuse,
    });
    const { division, faces: pieces } = mayReuse ? { division: given, faces } : withoutSteep(given, faces);
    this.faces = pieces.map(({ face }) => face);
    [this.division, this.topView] = [division, new TopView(region, pieces, division.leftOut)];
    if (scans.length > 0) shareBias(pieces);
    this.shareError(this.shared);
  }
}
