import type { Config } from '../../config/config.js';
import type { ScanState } from '../../evidence/scan-evidence.js';
import type { Mark, ThinnedScan, Trace } from '../../evidence/trace.js';
import { aspectOf, type Chart } from '../../filter/chart.js';
import { netSizeFor } from '../../filter/net.js';
import type { NominalMesh } from '../../inspect/nominal.js';
import type { DeviationMap, Inspected } from '../../inspect/verdict.js';
import type { Vec3 } from '../../linalg/vector.js';
import type { FaceResult, LeftOut } from '../../model/division.js';
import { estimateData, estimateFrom, FINE, QUICK, SKETCHY, type EstimateData } from '../../model/estimate-data.js';
import { handOver } from '../../model/hand-over.js';
import { Preview } from '../../model/preview.js';
import type { Landmark } from '../../motion/landmarks.js';
import type { Aim, Reading } from '../../motion/reading.js';
import type { Terrain } from '../../motion/terrain.js';
import type { Look } from '../../plan/views/footprint.js';
import type { Outline } from '../../spline/trim/outline.js';
import type { Command, TouchCommand } from '../command.js';
import { situationData, type SituationData } from '../own-planner.js';
import type { Slip, StopReason } from '../report.js';
import { voidingLast } from '../watch/slip.js';
import { budgetOf } from './budget.js';
import { Digitization, type Beginning, type ModelReport } from './digitization.js';
import { freeFace, refitFreeForm } from './free-form.js';
import { liveFaces, type LiveFaces } from './live-faces.js';
import { marksOf } from './marks.js';
import { RoundScan } from './round-scan.js';
import { scanWarnings } from './scan-warnings.js';
import { patchOf, type Start } from './start.js';
import { ViewAdviser, type Advice } from './view-adviser.js';

export interface EstimatorSetup {
  readonly config: Config;
  /** The readings of a run that is being resumed. */
  readonly earlier: readonly Reading[];
  readonly start?: Start;
  readonly nominal?: NominalMesh;
  /** The part's outline in x and y, if the config gives it. */
  readonly outline?: Outline;
  /** Whether the user's own planner takes the place of `plan.strategy`. */
  readonly ownPlanner: boolean;
}

/** Something new about the part: all that the scanners have seen, or the probe's latest readings. */
export type Evidence = { readonly scans: readonly ScanState[] } | { readonly readings: readonly Reading[] };

/** What the model makes of the evidence so far. */
export interface Assessment {
  readonly touches: number;
  readonly bound95: number;
  /** Why the tolerance is out of reach, from the moment that this is known. */
  readonly outOfReach?: string;
  /** What to do next or, where the user's planner has the choice, what it chooses from. */
  readonly next: Command | ({ readonly kind: 'ask' } & SituationData);
  /** With one, `next` is to stop. */
  readonly slip?: Slip;
  readonly terrain?: Terrain;
  readonly estimate?: EstimateData;
  /** The thinned scan comes only with the first. Against a nominal, each has the deviation map in its place. */
  readonly trace?: Omit<Trace, 'specks'> & {
    readonly specks?: ThinnedScan;
    readonly upcoming: readonly Vec3[];
    readonly divided?: LiveFaces;
    readonly inspection?: Omit<Inspected, 'nominal'>;
  };
}

/** The parts of an assessment that cost time, and that only a watcher needs. */
export type Extras = Readonly<Record<'estimate' | 'trace', boolean>>;

export interface Conclusion {
  readonly report: ModelReport;
  readonly trace: Trace;
  /** The part's largest first. Missing if the points do not spread over an area. */
  readonly faces?: readonly (Omit<FaceResult, 'estimate'> & { readonly estimate: EstimateData })[];
  readonly leftOut?: readonly LeftOut[];
  readonly warnings?: readonly string[];
  readonly map?: DeviationMap;
}

/** Cells a side of a preview, for a run whose net sizes itself. */
const PREVIEW_SPANS = 32;

/** A run's model and planner behind calls that take and give only plain data, so that they can work in another thread. */
export class Estimator {
  private readonly config: Config;
  private readonly beginning: Beginning;
  private run: Digitization;
  private scans?: readonly ScanState[];
  /** With one, `run` is on its flat sheet. */
  private round?: RoundScan;
  private previewer?: Preview;
  private adviser?: ViewAdviser;
  private hasSentScan = false;

  constructor({ config, earlier, start, outline, ownPlanner }: EstimatorSetup) {
    this.config = config;
    this.beginning = { start: start && patchOf(start, config), outline, ownPlanner };
    this.run = new Digitization(config, { ...this.beginning, earlier });
  }

  outOfReach(): string | undefined {
    return this.run.outOfReach;
  }

  /** A quick surface from a scan that is still going on. */
  preview(scans: readonly ScanState[]): EstimateData {
    const previewOf = ({ region, model }: Config, chart: Chart): Preview =>
      new Preview(region, model.net ?? netSizeFor(PREVIEW_SPANS, chart.width, chart.height), chart);
    const round = RoundScan.of(this.config, scans);
    if (!round) return (this.previewer ??= previewOf(this.config, this.run.model.chart)).sketch(scans);
    // The sheet grows as the table turns.
    const flat = estimateFrom(previewOf(round.config, round.chart).sketch(round.scans));
    return estimateData(round.unrolling.rolled(flat), SKETCHY);
  }

  /** Where a scanner is to look next. */
  advise(scans: readonly ScanState[], looks: readonly Look[]): Advice {
    return (this.adviser ??= new ViewAdviser(this.config, this.beginning)).advise(scans, looks);
  }

  assess(evidence: Evidence, extras: Extras): Assessment {
    this.take(evidence);
    const { run } = this;
    const decision = run.decide();
    const isAsked = decision.kind === 'ask';
    const estimate = extras.estimate || isAsked ? this.liveEstimate() : undefined;
    return {
      touches: run.touches,
      bound95: decision.bound95,
      outOfReach: run.outOfReach,
      next: isAsked
        ? {
            kind: 'ask',
            ...situationData(run.targeting.situation(run.touches), aspectOf(run.model.chart), run.readings),
          }
        : decision.kind === 'touch'
          ? run.aim(decision.target)
          : { kind: 'stop', reason: decision.reason },
      slip: run.watch?.slip,
      terrain: this.terrain(),
      estimate,
      trace: extras.trace ? this.liveTrace() : undefined,
    };
  }

  /** Undefined for a place that the probe must keep out of. */
  aim(target: Aim): TouchCommand | undefined {
    return this.run.targeting.keptOut(target.u, target.v) ? undefined : this.run.aim(target);
  }

  terrain(): Terrain | undefined {
    return this.config.probe && this.run.terrain();
  }

  landmarks(which: 'trusted' | 'all'): Landmark[] {
    return this.run.landmarks(which);
  }

  /** To be called when a known point has moved by so much, or is not found. Undefined if the run cannot tell when that was. */
  noteSlip(by?: number): Slip | undefined {
    return this.run.watch?.noteSlip(by);
  }

  useStylus(tipRadius: number): void {
    this.run.targeting.useStylus(tipRadius);
  }

  /** @param unseen Evidence that a failure kept from being assessed. */
  conclude(stopReason: StopReason, unseen?: Evidence): Conclusion {
    if (unseen) this.take(unseen);
    this.run.settle();
    const slip = this.run.watch?.slip;
    if (slip) this.undo(slip);
    const { run, config, round } = this;
    run.settle();
    const { model, history } = run;
    const report = { ...run.report(stopReason), slip };
    const trace = { marks: this.marks(), specks: this.specks(), history };
    if (!model.spansArea) return { report, trace };
    // The verdict on a tolerance was reached on the height field, so a surface that meets it stays.
    const free = report.toleranceMet || round ? undefined : refitFreeForm(model, config.model.net);
    const whole = handOver(model, report.maxGap);
    const faces = free
      ? [{ ...whole.faces[0], ...freeFace(free) }]
      : whole.faces.map((face) => round?.face(face) ?? face);
    const figures = round?.report(report, faces[0].estimate.surface) ?? { ...report, ...free?.figures };
    return {
      report: { ...figures, budget: budgetOf(config, model, figures) },
      trace: { ...trace, specks: free?.specks ?? trace.specks },
      faces: faces.map((face) => ({ ...face, estimate: estimateData(face.estimate, FINE) })),
      // What is left out is drawn in x and y, where a wall has no area.
      leftOut: round ? whole.leftOut.map((one) => ({ ...one, outline: [] })) : whole.leftOut,
      warnings: scanWarnings(config, model, report, round !== undefined),
    };
  }

  /** Over the region's u and v, however the part is divided. */
  private liveEstimate(): EstimateData {
    const { model } = this.run;
    return (
      model.topView?.overview() ?? estimateData(this.round?.unrolling.rolled(model.estimate) ?? model.estimate, QUICK)
    );
  }

  private specks(): ThinnedScan {
    const specks = this.run.model.thinnedScan();
    return this.round?.specks(specks) ?? specks;
  }

  private take(evidence: Evidence): void {
    this.previewer = undefined;
    if ('readings' in evidence) return evidence.readings.forEach((reading) => this.run.addReading(reading));
    const round = (this.round = RoundScan.of(this.config, (this.scans = evidence.scans)));
    if (round) this.run = new Digitization(round.config, { chart: round.chart });
    this.run.useScans(round?.scans ?? evidence.scans);
  }

  private liveTrace(): Assessment['trace'] {
    const { model, history, targeting } = this.run;
    const specks = this.hasSentScan ? undefined : this.specks();
    this.hasSentScan = true;
    const upcoming = targeting.upcoming.map(
      (target) => targeting.expectation(target)?.point ?? model.mainFace.reducible.surface.point(target.u, target.v),
    );
    return { history, marks: this.marks(), specks, upcoming, divided: liveFaces(model) };
  }

  private marks(): Mark[] {
    return marksOf(this.run.readings, this.run.model.marks());
  }

  /** The model has followed the slip, and cannot unlearn that, so the run is made again without what came after it. */
  private undo(slip: Slip): void {
    const { readings } = this.run;
    this.run = new Digitization(this.config, {
      ...this.beginning,
      earlier: voidingLast(readings, readings.length - slip.after),
    });
    if (this.scans) this.run.useScans(this.scans);
  }
}
