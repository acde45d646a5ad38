import { SIGMAS_95 } from '../estimate/error-bars.js';
import { HeightField } from '../estimate/height-field.js';
import { netSizeFor } from '../estimate/net.js';
import { extent, shareOf, valueAt } from '../estimate/region.js';
import { variancePeak, type Peak } from '../estimate/variance-peak.js';
import type { Planner, Target } from '../plan/planner.js';
import { verdict, type Standing, type StopSettings } from '../plan/stop-rule.js';
import { STRATEGIES, type Strategy } from '../plan/strategies.js';
import type { Config } from './config.js';
import { KeepOut } from './keep-out.js';
import type { Expectation, Reading } from './reading.js';
import type { Landmark } from './recheck.js';
import type { RunReport, StopReason } from './report.js';

export type Decision = { readonly bound95: number } & ({ readonly target: Target } | { readonly stop: StopReason });

const DEFAULT_SPANS = 29;
/** Keeps a run that states only a tolerance from going on for ever. */
const DEFAULT_MAX_TOUCHES = 2000;
/** As a share of the side of a square with the region's area. */
const DEFAULT_MAX_GAP = 0.2;

/** After this many misses and no contact at all, the part is not in the region. */
const VAIN_SEARCH = 16;

/** The state of one run, with no clock and no I/O: readings go in and decisions come out. */
export class Digitization {
  readonly model: HeightField;
  points = 0;
  touches = 0;
  private rejected = 0;
  private misses = 0;
  private readonly stop: StopSettings;
  private readonly strategy: Strategy;
  private planner?: Planner;
  private readonly visited = new Set<string>();
  private unreplayed: readonly Reading[];
  private keepOut: KeepOut;

  private readonly reachable = (u: number, v: number): boolean =>
    this.model.coverage.inScope(u, v) && !this.keptOut(u, v);

  /** @param earlier The readings of a run that is being resumed. They are taken in after the scan, as they were then. */
  constructor(
    private readonly config: Config,
    earlier: readonly Reading[] = [],
  ) {
    this.unreplayed = earlier;
    const { region, scanner, probe, stop, plan } = config;
    const [width, height] = [extent(region.x), extent(region.y)];
    this.model = new HeightField(region, config.model.net ?? netSizeFor(DEFAULT_SPANS, width, height), {
      scanSigma: scanner?.sigma,
      touchSigma: probe?.sigma,
    });
    this.keepOut = this.useStylus(probe?.tipRadius ?? 0);
    this.strategy = plan.strategy === 'adaptive' ? 'next-best' : plan.strategy;
    this.stop = {
      tolerance: stop.tolerance,
      maxTouches: probe ? (stop.maxTouches ?? DEFAULT_MAX_TOUCHES) : 0,
      maxGap: stop.maxGap ?? DEFAULT_MAX_GAP * Math.sqrt(width * height),
    };
  }

  addScan(points: Float64Array): void {
    this.points += points.length / 3;
    this.rejected += this.model.addScan(points);
  }

  useStylus(tipRadius: number): KeepOut {
    this.keepOut = new KeepOut(this.config, tipRadius);
    this.model.coverage.keepOut((u, v) => this.keptOut(u, v));
    return this.keepOut;
  }

  addReading(reading: Reading): void {
    const { x, y } = this.config.region;
    const { target, centre, tipRadius } = reading;
    this.touches++;
    this.visited.add(`${target.u} ${target.v}`);
    if (reading.kind === 'touch') return this.model.addTouch(reading);
    this.misses++;
    this.model.coverage.addMiss(shareOf(x, centre[0]), shareOf(y, centre[1]), tipRadius);
  }

  expectation({ u, v }: Target): Expectation {
    const { estimate, isInformed } = this.model;
    const { surface } = estimate;
    const normal = isInformed ? surface.normal(u, v) : ([0, 0, 1] as const);
    return { point: surface.point(u, v), normal, sigma: isInformed ? Math.sqrt(estimate.variance(u, v)) : Infinity };
  }

  landmarks(): Landmark[] {
    return this.model.trustedTouches();
  }

  /** Brings the model fully up to date with all that has been measured. */
  settle(): void {
    this.replay();
    this.model.relearn();
  }

  /** Where to touch next, or why to stop. It stops only on the word of a model that is fully up to date. */
  decide(): Decision {
    this.replay();
    const decision = this.plan();
    if ('target' in decision) return decision;
    this.settle();
    return this.plan();
  }

  report(stopReason: StopReason, devices: Pick<RunReport, 'dropped' | 'rechecks'>): RunReport {
    const { model, stop } = this;
    const { bound95, largestGap } = this.standing();
    return {
      stopReason,
      strategy: this.config.probe && this.strategy,
      touches: this.touches,
      misses: this.misses,
      points: this.points,
      rejected: this.rejected,
      ...devices,
      net: [model.net.u.count, model.net.v.count],
      rms: model.rms,
      bound95,
      tolerance: stop.tolerance,
      toleranceMet: stop.tolerance === undefined ? undefined : stopReason === 'tolerance',
      largestGap,
      misfit: model.misfit,
      offPart: model.coverage.offPartShare,
      keptOut: model.coverage.keptOutShare,
    };
  }

  private replay(): void {
    for (const reading of this.unreplayed) this.addReading(reading);
    this.unreplayed = [];
  }

  keptOut(u: number, v: number): boolean {
    const { x, y } = this.config.region;
    return this.keepOut.blocks([valueAt(x, u), valueAt(y, v)]);
  }

  private standing(): Standing & { peak?: Peak; gap: Target } {
    const { estimate, coverage } = this.model;
    const peak = variancePeak(estimate, this.reachable);
    const { variance } = peak ?? variancePeak(estimate, () => true) ?? { variance: 0 };
    const gap = coverage.widestGap();
    return { touches: this.touches, bound95: SIGMAS_95 * Math.sqrt(variance), largestGap: gap.diameter, peak, gap };
  }

  private plan(): Decision {
    const { config, model } = this;
    const standing = this.standing();
    const { bound95, peak, gap } = standing;
    const next = verdict(this.stop, standing);
    if (next === 'tolerance') return { bound95, stop: next };
    if (next === 'max-touches') return { bound95, stop: config.probe ? next : 'scan-complete' };
    if (this.misses >= VAIN_SEARCH && this.misses === this.touches && this.points === this.rejected) {
      return { bound95, stop: 'plan-complete' };
    }
    if (next === 'fill-gap') return { bound95, target: gap };

    this.planner ??= STRATEGIES[this.strategy]({
      coverage: model.coverage,
      maxTouches: config.stop.maxTouches,
      boundaryShare: config.plan.boundaryShare,
    });
    const visited = ({ u, v }: Target): boolean => this.visited.has(`${u} ${v}`);
    // With nothing but misses so far, no place is known to be on the part. The search for it goes on.
    const target = peak
      ? this.planner.next({ estimate: model.estimate, reachable: this.reachable, peak, visited })
      : model.coverage.furthestFromMisses();
    return target ? { bound95, target } : { bound95, stop: 'plan-complete' };
  }
}
