import { spreadDistances } from '../linalg/distance-transform.js';
import type { Mask } from '../filter/variance-peak.js';
import { Lattice } from './lattice.js';
import type { Trim } from './trim.js';

/** The widest circle that holds no measured point and is centred on the part. */
export interface Gap {
  readonly u: number;
  readonly v: number;
  readonly diameter: number;
}

/**
 * Where a chart has been measured, and where the part turned out not to be, on a lattice over (u, v).
 * A place that is nearer to a miss than to any measured point counts as off the part, as far as the miss reaches.
 */
export class Coverage extends Lattice {
  /** The larger of the lattice's two steps, in the part's units. */
  readonly step: number;
  trim?: Trim;
  private readonly stepU: number;
  private readonly stepV: number;
  /** From each node, the squared distances to the nearest measured point, touch and miss. */
  private readonly toPoint: Float64Array;
  private readonly toTouch: Float64Array;
  private readonly toMiss: Float64Array;
  private keptOut: Uint8Array;
  private elsewhere?: Uint8Array;
  /** The squared distance from a miss within which the probe does not try again. */
  private aroundMiss = 0;
  private scanChanged = false;

  constructor(
    readonly width: number,
    readonly height: number,
    private readonly missReach = Infinity,
  ) {
    super(width / height);
    this.stepU = width / (this.columns - 1);
    this.stepV = height / (this.rows - 1);
    this.step = Math.max(this.stepU, this.stepV);
    this.toPoint = new Float64Array(this.columns * this.rows).fill(Infinity);
    this.toTouch = this.toPoint.slice();
    this.toMiss = new Float64Array(this.columns * this.rows).fill(Infinity);
    this.keptOut = new Uint8Array(this.columns * this.rows);
  }

  /** Marks the places that are not to be measured. */
  keepOut(blocked: Mask): void {
    this.keptOut = this.marked(blocked);
  }

  /** Leaves all but these places to other faces. */
  confine(scope: Mask): void {
    this.elsewhere = this.marked((u, v) => !scope(u, v));
  }

  /** The same for an outline. The nodes just outside it stay in scope, since they stand for places inside. */
  confineTo(trim: Trim): void {
    this.trim = trim;
    const { edge, holds } = trim;
    const elsewhere = (this.elsewhere = this.marked((u, v) => !holds(u, v)));
    const [halfU, halfV] = [0.5 / (this.columns - 1), 0.5 / (this.rows - 1)];
    for (const { u, v } of edge) {
      for (const a of [-halfU, halfU]) for (const b of [-halfV, halfV]) elsewhere[this.node(u + a, v + b)] = 0;
    }
  }

  /** Why a place is out of scope, if that is not for being on another face. */
  absenceAt(u: number, v: number): 'kept-out' | 'miss' | undefined {
    const node = this.node(u, v);
    return this.keptOut[node] ? 'kept-out' : this.nodeOnPart(node) ? undefined : 'miss';
  }

  forgetScans(): void {
    this.toPoint.set(this.toTouch);
  }

  addScanPoint(u: number, v: number): void {
    this.toPoint[this.node(u, v)] = 0;
    this.scanChanged = true;
  }

  addTouch(u: number, v: number): void {
    this.lower(this.toTouch, u, v);
    for (let node = 0; node < this.toPoint.length; node++)
      this.toPoint[node] = Math.min(this.toPoint[node], this.toTouch[node]);
  }

  /** @param radius Of the ball that met nothing. */
  addMiss(u: number, v: number, radius = 0): void {
    this.aroundMiss = Math.max(this.aroundMiss, (this.step + 2 * radius) ** 2);
    this.lower(this.toMiss, u, v);
  }

  /** From each node, the distance to the nearest measured point. */
  clearances(): Float64Array {
    return this.distances().map((squared) => this.bounded(Math.sqrt(squared)));
  }

  /** On the face, on the part, and not kept out. */
  inScope(u: number, v: number): boolean {
    if (this.trim) return this.trim.holds(u, v) && !this.absenceAt(u, v);
    return this.nodeInScope(this.node(u, v));
  }

  get keptOutShare(): number {
    return (
      this.keptOut.reduce((sum, kept, node) => (this.elsewhere?.[node] ? sum : sum + kept), 0) / this.keptOut.length
    );
  }

  /** The share of the chart that counts as off the part. */
  get offPartShare(): number {
    return (
      this.toMiss.filter((_, node) => !this.elsewhere?.[node] && !this.nodeOnPart(node)).length / this.toMiss.length
    );
  }

  widestGap(between: 'points' | 'touches' = 'points', within: Mask = () => true): Gap {
    const toPoint = between === 'points' ? this.distances() : this.toTouch;
    let widest = 0;
    let squared = 0;
    for (let node = 0; node < toPoint.length; node++) {
      if (!(toPoint[node] > squared && this.nodeInScope(node))) continue;
      const { u, v } = this.place(node);
      if (within(u, v)) squared = toPoint[(widest = node)];
    }
    return { ...this.place(widest), diameter: this.bounded(2 * Math.sqrt(squared)) };
  }

  private marked(mask: Mask): Uint8Array {
    return this.keptOut.map((_, node) => {
      const { u, v } = this.place(node);
      return Number(mask(u, v));
    });
  }

  private bounded(distance: number): number {
    return Math.min(distance, Math.hypot(this.width, this.height));
  }

  private nodeOnPart(node: number): boolean {
    // The nodes around a miss are off even where a scan saw the part, or the probe would go back there for ever.
    return this.toMiss[node] >= Math.max(Math.min(this.distances()[node], this.missReach ** 2), this.aroundMiss);
  }

  private nodeInScope(node: number): boolean {
    return !this.keptOut[node] && !this.elsewhere?.[node] && this.nodeOnPart(node);
  }

  private lower(squared: Float64Array, u: number, v: number): void {
    for (let i = 0, node = 0; i < this.columns; i++) {
      const across = (i * this.stepU - u * this.width) ** 2;
      for (let j = 0; j < this.rows; j++, node++) {
        const along = j * this.stepV - v * this.height;
        squared[node] = Math.min(squared[node], across + along * along);
      }
    }
  }

  /** Spreads the zeros that scan points left. */
  private distances(): Float64Array {
    const { toPoint } = this;
    if (!this.scanChanged) return toPoint;
    this.scanChanged = false;
    const toScan = spreadDistances(
      toPoint.map((squared) => (squared === 0 ? 0 : Infinity)),
      this.rows,
      this.stepU,
      this.stepV,
    );
    toScan.forEach((squared, node) => (toPoint[node] = Math.min(toPoint[node], squared)));
    return toPoint;
  }
}
