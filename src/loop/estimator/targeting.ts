import { Lattice } from '../../evidence/lattice.js';
import { aspectOf } from '../../filter/chart.js';
import type { Vec3 } from '../../linalg/vector.js';
import type { Face } from '../../model/face.js';
import type { Model } from '../../model/model.js';
import { AcrossFaces } from '../../plan/across-faces.js';
import { MILLIMETRES } from '../../formats/units.js';
import { variancePeak } from '../../filter/variance-peak.js';
import type { Briefing, Planner, Situation, Target } from '../../plan/planner.js';
import { maxGapOf } from '../../plan/stop-rule.js';
import { STRATEGIES } from '../../plan/strategies.js';
import type { Config } from '../../config/config.js';
import { NoGo } from '../../motion/no-go.js';
import type { Terrain } from '../../motion/terrain.js';
import type { Expectation, Reading } from '../../motion/reading.js';
import { expectationOn } from './expectation.js';

/** A ball whose contact lands further than this share of its radius from the target has not reached it. */
const ASTRAY = 0.1;
/** In millimetres: how far an outline is taken to be from the true edge, if the division does not say. */
const SLACK = 0.5;

/** Chooses among the places that the probe can reach: by the strategy, or to check what the model claims. */
export class Targeting {
  private planner?: Planner;
  readonly noGo: NoGo;
  private readonly visited = new Set<string>();
  /** For each node of the lattice, how often a touch that was aimed there landed elsewhere. */
  private readonly astray = new Map<number, number>();
  private readonly lattice: Lattice;
  private position: Target = { u: 0, v: 0 };
  private tipRadius = 0;
  private readonly marked = new WeakSet<Face>();
  private across?: AcrossFaces;
  /** On a divided part: the nodes that a target was in, and the places where a ball found no face. */
  private readonly aimedAt = new Set<number>();
  private offFaces: readonly Vec3[] = [];

  private readonly inScope = (u: number, v: number): boolean => (this.faces ?? this.model.mainFace).inScope(u, v);

  /** The ball's centre stays in the region, so on a slope its contact cannot get to the very edge. */
  private readonly reachable = (u: number, v: number): boolean =>
    this.faces?.reachable(u, v) ??
    (this.inScope(u, v) && (this.astray.get(this.lattice.node(u, v)) ?? 0) < 2 && !this.keptOut(u, v));

  constructor(
    private readonly config: Config,
    private readonly model: Model,
  ) {
    this.lattice = new Lattice(aspectOf(model.chart));
    this.noGo = new NoGo(config);
    this.useStylus(config.probe?.tipRadius ?? 0);
  }

  /** How far the outlines may be from the true edges. */
  private get slack(): number {
    return this.model.division?.slack ?? SLACK / MILLIMETRES[this.config.units];
  }

  /** Undefined while the part is one face. */
  private get faces(): AcrossFaces | undefined {
    const { topView } = this.model;
    if (topView === this.across?.view) return this.across;
    const reach = { tipRadius: this.tipRadius, slack: this.slack, isOpen: (u: number, v: number) => this.isOpen(u, v) };
    this.offFaces = this.model.unplaced.map(({ centre }) => centre);
    return (this.across = topView && new AcrossFaces(topView, reach));
  }

  private isOpen(u: number, v: number): boolean {
    const [x, y] = this.model.chart.point(u, v);
    const isNear = (centre: Vec3): boolean => Math.hypot(centre[0] - x, centre[1] - y) <= this.slack;
    return !this.aimedAt.has(this.lattice.node(u, v)) && !this.offFaces.some(isNear) && !this.keptOut(u, v);
  }

  /** What the ball will meet at a target of a divided part. Undefined while the part is one face. */
  expectation(target: Target): Expectation | undefined {
    const { topView } = this.model;
    return topView && expectationOn(topView, target, this.tipRadius, this.slack);
  }

  useStylus(tipRadius: number): void {
    if (tipRadius !== this.tipRadius) [this.tipRadius, this.across] = [tipRadius, undefined];
    this.noGo.useStylus(tipRadius);
    this.markKeptOut();
  }

  /** Brings up to date where the probe's body keeps the ball from the part. */
  useTerrain(terrain: () => Terrain | undefined): void {
    this.markKeptOut(this.noGo.useTerrain(terrain));
  }

  /** @param force Without it, only faces that are new are marked. */
  private markKeptOut(force = true): void {
    for (const face of this.model.faces) {
      if (this.marked.has(face) && !force) continue;
      this.marked.add(face);
      face.keepOut((u, v) => {
        const [x, y] = face.chart.point(u, v);
        return this.isKeptOut(x, y);
      });
    }
  }

  get upcoming(): readonly Target[] {
    return this.faces?.upcoming ?? this.planner?.upcoming?.() ?? [];
  }

  keptOut(u: number, v: number): boolean {
    const [x, y] = this.model.chart.point(u, v);
    return this.isKeptOut(x, y);
  }

  private isKeptOut(x: number, y: number): boolean {
    return this.noGo.holds(x, y, () => this.model.topView?.pieceAt(x, y)?.heightAt(x, y));
  }

  /** To be called once the model has the reading. */
  note({ kind, target, centre, tipRadius }: Reading): void {
    const { chart, mainFace, division } = this.model;
    const { touches } = mainFace;
    this.visited.add(`${target.u} ${target.v}`);
    this.position = chart.locate(centre) ?? target;
    this.aimedAt.add(this.lattice.node(target.u, target.v));
    if (division) this.offFaces = this.model.unplaced.map((ball) => ball.centre);
    if (kind !== 'touch' || division) return;
    const { u, v, state } = touches[touches.length - 1];
    const off = Math.hypot((u - target.u) * chart.width, (v - target.v) * chart.height);
    const node = this.lattice.node(target.u, target.v);
    if (state === 'outside' || (tipRadius > 0 && off > ASTRAY * tipRadius))
      this.astray.set(node, (this.astray.get(node) ?? 0) + 1);
  }

  byStrategy(touches: number): Target | undefined {
    const { faces, position, config } = this;
    const { plan, stop, probe } = config;
    const inHole = this.scanHole();
    if (inHole) return inHole;
    if (faces && plan.strategy === 'adaptive')
      return faces.next({ ...stop, touches, position, noise: probe?.sigma ?? 0 });
    if (faces && plan.strategy === 'next-best') return faces.leastCertain(stop.tolerance);
    return (this.planner ??= STRATEGIES[plan.strategy](this.briefing(), plan)).next(this.situation(touches));
  }

  /** On a divided part, only its masks and its position are in the region's u and v. Its estimate is the main face's. */
  situation(touches: number): Situation {
    const { config, inScope, reachable, position } = this;
    const { mainFace: face, epoch } = this.model;
    return {
      estimate: face.reducible,
      varianceInflation: (u, v) => face.varianceInflation(u, v),
      epoch,
      inScope,
      reachable,
      touches,
      noise: config.probe?.sigma ?? 0,
      position,
      visited: ({ u, v }) => this.visited.has(`${u} ${v}`),
    };
  }

  /** The place that is furthest from any measured point, or from any touch. The model has no say in it. */
  widestGap(between: 'points' | 'touches', widerThan = 0): Target | undefined {
    if (this.faces) return this.faces.widestGap(between, widerThan);
    const planned = between === 'points' && this.planner?.fillGap?.(this.situation(this.visited.size));
    if (planned) return planned;
    const gap = this.model.mainFace.widestGap(between, this.reachable);
    return gap.diameter > widerThan ? gap : undefined;
  }

  leastCertain(): Target | undefined {
    return this.faces ? this.faces.leastCertain() : variancePeak(this.model.mainFace.reducible, this.reachable);
  }

  /**
   * A hole in a scan holds the bound up until it is narrower than `maxGap`, however flat the part is around it. A strategy
   * that goes by the filter's variance would not see that, so a run with a tolerance closes such holes first.
   */
  private scanHole(): Target | undefined {
    const { config, model } = this;
    const { tolerance, maxGap } = config.stop;
    const goesByVariance = config.plan.strategy === 'adaptive' || config.plan.strategy === 'next-best';
    if (tolerance === undefined || !goesByVariance || !model.hasScanPoints) return undefined;
    return this.widestGap('points', maxGapOf(model.chart, maxGap));
  }

  private briefing(): Briefing {
    const { mainFace: face, chart } = this.model;
    const { maxTouches, tolerance, maxGap } = this.config.stop;
    const scanned = face.record.figures().kept.some((count) => count > 0);
    return {
      aspect: aspectOf(chart),
      scanned,
      holes: this.faces?.holes() ?? (scanned ? face.holes() : []),
      maxTouches,
      tolerance,
      maxGap: maxGapOf(chart, maxGap) / chart.height,
    };
  }
}
