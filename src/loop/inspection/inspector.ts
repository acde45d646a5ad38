import { scannersOf } from '../../config/config.js';
import { Centroids } from '../../evidence/centroids.js';
import type { ScanState } from '../../evidence/scan-evidence.js';
import { inspectCloud } from '../../inspect/cloud/inspect-cloud.js';
import { Nominal, type NominalMesh } from '../../inspect/nominal.js';
import { applyPose, poseOf, type Pose } from '../../inspect/pose.js';
import { probedResult } from '../../inspect/probing/probed-result.js';
import type { Landmark } from '../../motion/landmarks.js';
import type { Aim } from '../../motion/reading.js';
import type { Terrain } from '../../motion/terrain.js';
import type { TouchCommand } from '../command.js';
import { Estimator } from '../estimator/estimator.js';
import type { Assessment, Conclusion, EstimatorSetup, Evidence, Extras } from '../estimator/estimator.js';
import type { Slip, StopReason } from '../report.js';
import { voidingLast } from '../watch/slip.js';
import { concludeInspection, confirmed, marksIn, specksOf, type Finding } from './conclude.js';
import type { ProbeRun } from '../../config/probe-run.js';
import { InspectionRun } from './inspection-run.js';

const UPCOMING = 3;

/** The estimator of a run that has a nominal and no probe. It makes the scan's surface, and holds the scan against the nominal. */
export class ScanInspector extends Estimator {
  protected readonly nominal: Nominal;
  protected scanned: readonly ScanState[] = [];

  constructor(
    protected readonly setup: EstimatorSetup,
    mesh: NominalMesh,
  ) {
    super(setup);
    this.nominal = new Nominal(mesh);
  }

  override assess(evidence: Evidence, extras: Extras): Assessment {
    if ('scans' in evidence) this.scanned = evidence.scans;
    return super.assess(evidence, extras);
  }

  override conclude(stopReason: StopReason, unseen?: Evidence): Conclusion {
    if (unseen && 'scans' in unseen) this.scanned = unseen.scans;
    const found = super.conclude(stopReason, unseen);
    const finding = found.faces && this.inspectScan();
    if (!finding) return found;
    const { result: inspection, map } = confirmed(finding, stopReason);
    return {
      ...found,
      report: { ...found.report, inspection },
      map,
      trace: { ...found.trace, specks: specksOf(finding) },
    };
  }

  /** Each voxel's centroid is one point. */
  protected inspectScan(): Finding | undefined {
    const { config } = this.setup;
    const { region, nominal, stop } = config;
    const points = this.scanned.flatMap(({ voxels }) => [...Centroids.of(voxels, region).points]);
    if (points.length === 0) return undefined;
    const systematic = 2 * Math.max(...scannersOf(config).map((block) => block.systematic ?? 0));
    const { translation, rotation } = nominal?.placement ?? {};
    const place = (translation ?? rotation) && { translation, rotation };
    const options = { profile: stop.profile, align: nominal?.align, place, systematic };
    return inspectCloud(this.nominal, Float64Array.from(points), options);
  }
}

/** The estimator of a run that has a nominal and a probe. A scan only finds the part, and the touches give the verdict. */
export class ProbeInspector extends ScanInspector {
  private started?: InspectionRun;
  private pose?: Pose;
  private tipRadius?: number;

  private get inspection(): InspectionRun {
    return (this.started ??= this.start(this.setup.earlier));
  }

  override outOfReach(): undefined {
    return undefined;
  }

  override assess(evidence: Evidence, extras: Extras): Assessment {
    this.absorb(evidence);
    const { inspection } = this;
    const { command: next, bound95 } = inspection.decide();
    const { readings, watch } = inspection;
    const trace = extras.trace ? this.traced() : undefined;
    return { touches: readings.length, bound95, next, slip: watch.slip, terrain: inspection.terrain(), trace };
  }

  override aim(target: Aim): TouchCommand | undefined {
    return this.inspection.aim(target);
  }

  override terrain(): Terrain {
    return this.inspection.terrain();
  }

  override landmarks(which: 'trusted' | 'all'): Landmark[] {
    return this.inspection.landmarks(which);
  }

  override noteSlip(by?: number): Slip | undefined {
    return this.inspection.watch.noteSlip(by);
  }

  override useStylus(tipRadius: number): void {
    const { readings } = this.inspection;
    if (readings.length > 0 || tipRadius === (this.tipRadius ?? this.setup.config.probe?.tipRadius ?? 0))
      return this.inspection.useStylus(tipRadius);
    // What can be reached depends on the ball, which only the machine may know.
    [this.tipRadius, this.started] = [tipRadius, undefined];
  }

  override conclude(stopReason: StopReason, unseen?: Evidence): Conclusion {
    if (unseen) this.absorb(unseen);
    const { readings, watch } = this.inspection;
    const { slip } = watch;
    const run = slip ? this.start(voidingLast(readings, readings.length - slip.after)) : this.inspection;
    const found = concludeInspection(run, this.setup.config, stopReason);
    return { ...found, report: { ...found.report, slip } };
  }

  private start(earlier: EstimatorSetup['earlier']): InspectionRun {
    const config = this.setup.config as ProbeRun;
    const probe = { ...config.probe, tipRadius: this.tipRadius ?? config.probe.tipRadius };
    return new InspectionRun({ ...config, probe }, this.nominal, earlier, this.pose);
  }

  private absorb(evidence: Evidence): void {
    if ('readings' in evidence) return evidence.readings.forEach((reading) => this.inspection.addReading(reading));
    if (evidence.scans.length === 0) return;
    this.scanned = evidence.scans;
    const found = this.inspectScan()?.result;
    [this.pose, this.started] = [found && poseOf((found.leastSquares ?? found).pose), undefined];
  }

  private traced(): Assessment['trace'] {
    const { inspection } = this;
    const { model, chooser, history } = inspection;
    const { profile } = this.setup.config.stop;
    const finding = probedResult(inspection, profile);
    const upcoming = chooser.upcoming(UPCOMING);
    return {
      history,
      marks: marksIn(inspection, finding),
      upcoming: upcoming.map(({ point }) => applyPose(model.placing.pose, point)),
      specks: finding ? specksOf(finding) : { kept: [], rejected: [] },
      inspection: finding,
    };
  }
}
