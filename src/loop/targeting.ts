import type { HeightField } from '../model/face.js';
import { shareOf, valueAt } from '../filter/region.js';
import { variancePeak } from '../filter/variance-peak.js';
import type { Planner, Target } from '../plan/planner.js';
import { STRATEGIES } from '../plan/strategies.js';
import type { Config } from '../config/config.js';
import { NoGo } from '../motion/no-go.js';
import type { Terrain } from '../motion/terrain.js';
import type { Reading } from '../motion/reading.js';

/** A ball whose contact lands further than this share of its radius from the target has not reached it. */
const ASTRAY = 0.1;

/** Chooses among the places that the probe can reach: by the strategy, or to check what the model claims. */
export class Targeting {
  private planner?: Planner;
  readonly noGo: NoGo;
  private readonly visited = new Set<string>();
  /** For each node of the coverage, how often a touch that was aimed there landed elsewhere. */
  private readonly astray = new Map<number, number>();
  private position: Target = { u: 0, v: 0 };

  private readonly inScope = (u: number, v: number): boolean => this.model.coverage.inScope(u, v);

  /** The ball's centre stays in the region, so on a slope its contact cannot get to the very edge. */
  private readonly reachable = (u: number, v: number): boolean =>
    this.inScope(u, v) && (this.astray.get(this.model.coverage.node(u, v)) ?? 0) < 2 && !this.keptOut(u, v);

  constructor(
    private readonly config: Config,
    private readonly model: HeightField,
  ) {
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
    this.model.coverage.keepOut((u, v) => this.keptOut(u, v));
  }

  get upcoming(): readonly Target[] {
    return this.planner?.upcoming?.() ?? [];
  }

  keptOut(u: number, v: number): boolean {
    const { x, y } = this.config.region;
    return this.noGo.holds(valueAt(x, u), valueAt(y, v));
  }

  /** To be called once the model has the reading. */
  note({ kind, target, centre, tipRadius }: Reading): void {
    const { coverage, gate } = this.model;
    const { x, y } = this.config.region;
    this.visited.add(`${target.u} ${target.v}`);
    this.position = { u: shareOf(x, centre[0]), v: shareOf(y, centre[1]) };
    if (kind !== 'touch' || tipRadius === 0) return;
    const { u, v } = gate.touches[gate.touches.length - 1];
    const off = Math.hypot((u - target.u) * coverage.width, (v - target.v) * coverage.height);
    const node = coverage.node(target.u, target.v);
    if (off > ASTRAY * tipRadius) this.astray.set(node, (this.astray.get(node) ?? 0) + 1);
  }

  byStrategy(touches: number): Target | undefined {
    const { config, model, inScope, reachable, position } = this;
    this.planner ??= STRATEGIES[config.plan.strategy]({
      coverage: model.coverage,
      blank: !model.scans.some(({ kept }) => kept > 0),
      boundaryShare: config.plan.boundaryShare,
      ...config.stop,
    });
    const { caution } = model;
    return this.planner.next({
      estimate: model.reducible,
      caution: (u, v) => caution.at(u, v),
      epoch: model.epoch,
      inScope,
      reachable,
      touches,
      noise: config.probe?.sigma ?? 0,
      position,
      visited: ({ u, v }) => this.visited.has(`${u} ${v}`),
    });
  }

  /** The place that is furthest from any measured point, or from any touch. The model has no say in it. */
  widestGap(between: 'points' | 'touches'): Target | undefined {
    const gap = this.model.coverage.widestGap(between, this.reachable);
    return gap.diameter > 0 ? gap : undefined;
  }

  leastCertain(): Target | undefined {
    return variancePeak(this.model.reducible, this.reachable);
  }
}
