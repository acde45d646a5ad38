import { Lattice } from '../../evidence/lattice.js';
import { aspectOf } from '../../filter/chart.js';
import type { Face } from '../../model/face.js';
import { variancePeak } from '../../filter/variance-peak.js';
import type { Briefing, Planner, Situation, Target } from '../../plan/planner.js';
import { STRATEGIES } from '../../plan/strategies.js';
import type { Config } from '../../config/config.js';
import { NoGo } from '../../motion/no-go.js';
import type { Terrain } from '../../motion/terrain.js';
import type { Reading } from '../../motion/reading.js';

/** A ball whose contact lands further than this share of its radius from the target has not reached it. */
const ASTRAY = 0.1;

/** Chooses among the places that the probe can reach: by the strategy, or to check what the model claims. */
export class Targeting {
  private planner?: Planner;
  readonly noGo: NoGo;
  private readonly visited = new Set<string>();
  /** For each node of the lattice, how often a touch that was aimed there landed elsewhere. */
  private readonly astray = new Map<number, number>();
  private readonly lattice: Lattice;
  private position: Target = { u: 0, v: 0 };

  private readonly inScope = (u: number, v: number): boolean => this.face.inScope(u, v);

  /** The ball's centre stays in the region, so on a slope its contact cannot get to the very edge. */
  private readonly reachable = (u: number, v: number): boolean =>
    this.inScope(u, v) && (this.astray.get(this.lattice.node(u, v)) ?? 0) < 2 && !this.keptOut(u, v);

  constructor(
    private readonly config: Config,
    private readonly face: Face,
  ) {
    this.lattice = new Lattice(aspectOf(face.chart));
    this.noGo = new NoGo(config);
    this.useStylus(config.probe?.tipRadius ?? 0);
  }

  useStylus(tipRadius: number): void {
    this.noGo.useStylus(tipRadius);
    this.markKeptOut();
  }

  /** Brings up to date where the probe's body keeps the ball from the part. */
  useTerrain(terrain: () => Terrain | undefined): void {
    if (this.noGo.useTerrain(terrain)) this.markKeptOut();
  }

  private markKeptOut(): void {
    this.face.keepOut((u, v) => this.keptOut(u, v));
  }

  get upcoming(): readonly Target[] {
    return this.planner?.upcoming?.() ?? [];
  }

  keptOut(u: number, v: number): boolean {
    const [x, y] = this.face.chart.point(u, v);
    return this.noGo.holds(x, y);
  }

  /** To be called once the model has the reading. */
  note({ kind, target, centre, tipRadius }: Reading): void {
    const { chart, touches } = this.face;
    this.visited.add(`${target.u} ${target.v}`);
    this.position = chart.locate(centre) ?? target;
    if (kind !== 'touch') return;
    const { u, v, state } = touches[touches.length - 1];
    const off = Math.hypot((u - target.u) * chart.width, (v - target.v) * chart.height);
    const node = this.lattice.node(target.u, target.v);
    if (state === 'outside' || (tipRadius > 0 && off > ASTRAY * tipRadius))
      this.astray.set(node, (this.astray.get(node) ?? 0) + 1);
  }

  byStrategy(touches: number): Target | undefined {
    const { plan } = this.config;
    return (this.planner ??= STRATEGIES[plan.strategy](this.briefing(), plan)).next(this.situation(touches));
  }

  situation(touches: number): Situation {
    const { config, face, inScope, reachable, position } = this;
    return {
      estimate: face.reducible,
      varianceInflation: (u, v) => face.varianceInflation(u, v),
      epoch: face.epoch,
      inScope,
      reachable,
      touches,
      noise: config.probe?.sigma ?? 0,
      position,
      visited: ({ u, v }) => this.visited.has(`${u} ${v}`),
    };
  }

  /** The place that is furthest from any measured point, or from any touch. The model has no say in it. */
  widestGap(between: 'points' | 'touches'): Target | undefined {
    const gap = this.face.widestGap(between, this.reachable);
    return gap.diameter > 0 ? gap : undefined;
  }

  leastCertain(): Target | undefined {
    return variancePeak(this.face.reducible, this.reachable);
  }

  private briefing(): Briefing {
    const { face } = this;
    const { maxTouches, tolerance } = this.config.stop;
    const scanned = face.record.figures().kept.some((count) => count > 0);
    return { aspect: aspectOf(face.chart), scanned, holes: scanned ? face.holes() : [], maxTouches, tolerance };
  }
}
