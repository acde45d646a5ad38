import { basename, resolve } from 'node:path';
import type { Batch } from '../../../drivers/device.js';
import type { Estimate } from '../../filter/kalman-filter.js';
import { clamp, type Vec3 } from '../../linalg/vector.js';
import { scannersOf, type Config } from '../../config/config.js';
import type { LiveEvidence } from '../../loop/outlets.js';
import type { Progress } from '../../loop/report.js';
import { touchesLeft } from '../../plan/forecast.js';
import { count, duration, figure } from '../figures.js';
import { deviationSheet } from '../inspection/deviation-sheet.js';
import { ScanSample } from './scan-sample.js';
import type { Action, Request, Scene, Sheet, Stage, Status, Verdict } from '../scene.js';
import { liveSheet, sheetOf } from '../sheet.js';
import { shown } from '../verdict.js';

export interface Levers {
  readonly stop: AbortController;
  readonly endScan: AbortController;
}

const STEPS = 72;
const MESSAGES = 6;
const RATE_MS = 1000;

/** A run as it goes on. The loop only leaves references here, and scenes are made from them when a page asks. */
export class LiveStage implements Stage {
  private progress?: Progress;
  private estimate?: Estimate;
  private evidence?: LiveEvidence;
  private drawn?: Omit<Scene, 'status'>;
  private scanSpecks?: Scene['specks'];
  private aim?: Vec3;
  private paused = false;
  private release?: () => void;
  private readonly sample: ScanSample;
  private readonly messages: string[] = [];
  private rate = { at: performance.now(), points: 0, perSecond: 0 };
  private touchedAt?: number;
  private secondsPerTouch?: number;
  private successor?: Stage;
  private ending?: Verdict;

  /** For the loop. */
  readonly hooks = {
    onProgress: (progress: Progress): void => void (this.progress = progress),
    onPoints: (points: Batch): void => this.sample.add(points),
    onSurface: (estimate: Estimate): void => void ([this.estimate, this.drawn] = [estimate, undefined]),
    onEvidence: (evidence: LiveEvidence): void => {
      this.evidence = evidence;
      if (evidence.inspection) this.drawn = undefined;
    },
    beforeTouch: async (point: Vec3): Promise<void> => {
      const lap = this.touchedAt && (performance.now() - this.touchedAt) / 1000;
      if (lap) this.secondsPerTouch = 0.8 * (this.secondsPerTouch ?? lap) + 0.2 * lap;
      if (this.paused) await new Promise<void>((resolve) => (this.release = resolve));
      [this.aim, this.touchedAt, this.release] = [point, performance.now(), undefined];
    },
  };

  constructor(
    readonly folder: string,
    private readonly config: Config,
    private readonly levers: Levers,
    /** Those of the nominal's faces, which show what a probe has yet to cover. */
    private readonly borders: readonly Vec3[] = [],
  ) {
    this.sample = new ScanSample(config.region);
  }

  get downloads(): readonly string[] {
    return this.successor?.downloads ?? [];
  }

  note(message: string): void {
    if (this.messages.push(message.slice(0, 400)) > MESSAGES) this.messages.shift();
  }

  /** From now on it shows the saved run or, if there is none, why not. */
  finish(ending: Stage | Verdict): void {
    if ('scene' in ending) this.successor = ending;
    else this.ending = ending;
  }

  handle(request: Request): void {
    if (this.successor) return this.successor.handle(request);
    if (!this.actions().some((action) => action === request.do)) return;
    if (request.do === 'stop') this.levers.stop.abort();
    else if (request.do === 'end-scan') this.levers.endScan.abort();
    else if (!(this.paused = request.do === 'pause')) this.release?.();
  }

  scene(): Scene {
    const saved = this.successor?.scene();
    if (saved) return { ...saved, status: { ...saved.status, messages: this.messages } };
    return { ...(this.drawn ??= this.draw()), status: this.status() };
  }

  private draw(): Omit<Scene, 'status'> {
    const { estimate, evidence } = this;
    if (evidence?.inspection) {
      const specks = evidence.specks();
      return { sheet: deviationSheet(evidence.inspection, specks, this.borders), marks: evidence.marks(), specks };
    }
    const sheet = evidence?.divided ? liveSheet(evidence.divided, STEPS) : estimate && sheetOf([{ estimate }], STEPS);
    if (evidence)
      return {
        sheet: sheet && this.inRegion(sheet, Infinity),
        marks: evidence.marks(),
        specks: (this.scanSpecks ??= evidence.specks()),
      };
    const noise = Math.max(...scannersOf(this.config).map(({ sigma }) => sigma));
    const preview = sheet && { ...this.inRegion(sheet, 2 * noise), edges: new Float32Array() };
    return { sheet: preview, specks: this.sample.specks(estimate?.surface) };
  }

  /** Ahead of a sweep the surface is a wild guess, which is held within the region and shown as unmeasured. */
  private inRegion(sheet: Sheet, largestSigma: number): Sheet {
    const [low, high] = this.config.region.z.map((z) => z - sheet.origin[2]);
    const held = (points: Float32Array): Float32Array =>
      points.map((value, at) => (at % 3 === 2 ? clamp(value, low, high) : value));
    return {
      ...sheet,
      // A part on a turntable faces sideways, and must stand upright all the same.
      axis: 2,
      points: held(sheet.points),
      net: held(sheet.net),
      edges: held(sheet.edges),
      gaps: sheet.gaps.map((gap) => ({ ...gap, points: held(gap.points) })),
      measured: sheet.measured.map((_, node) => Number(sheet.sigmas[node] < largestSigma)),
    };
  }

  private get isScanning(): boolean {
    return scannersOf(this.config).length > 0 && this.progress?.phase !== 'probing';
  }

  private actions(): Action[] {
    if (this.ending || this.levers.stop.signal.aborted) return [];
    const hold: Action[] = this.config.probe ? [this.paused ? 'resume' : 'pause'] : [];
    return [
      ...hold,
      ...(this.isScanning && !this.levers.endScan.signal.aborted ? (['end-scan'] as const) : []),
      'stop',
    ];
  }

  private state(): Verdict {
    const caution = (headline: string, detail: string): Verdict => ({ headline, detail, tone: 'caution' });
    if (this.levers.stop.signal.aborted)
      return caution('Stopping', 'The machine is being stopped, and the results written.');
    if (this.release) return caution('Paused', 'The probe stands clear of the part.');
    if (this.paused) return caution('Pausing', 'The probe will wait before its next touch.');
    if (!this.progress) return { headline: 'Connecting', detail: 'Waiting for the devices.', tone: 'plain' };
    if (this.progress.next) {
      const { point, cause } = this.progress.next;
      const why =
        cause === 'unseen' ? 'Nothing is known there yet.' : 'The error bars there are too wide for the tolerance.';
      return {
        headline: `Scan at ${point.map((at) => Number(at.toPrecision(4))).join(', ')}`,
        detail: `${why} Pause after each view. The bound is for what has been seen so far.`,
        tone: 'plain',
      };
    }
    if (this.isScanning)
      return {
        headline: 'Scanning',
        detail: 'This is a quick surface. Its error bars come when the scan ends.',
        tone: 'plain',
      };
    return {
      headline: 'Probing',
      detail: this.progress.touches === 0 ? 'If the terminal asks, the first move waits for a yes.' : '',
      tone: 'plain',
    };
  }

  private status(): Status {
    const { config, evidence, isScanning, secondsPerTouch } = this;
    const { points = 0, dropped = 0, touches = 0, bound95, next } = this.progress ?? {};
    const elapsed = performance.now() - this.rate.at;
    if (elapsed > RATE_MS)
      this.rate = {
        at: performance.now(),
        points,
        perSecond: Math.round((1000 * (points - this.rate.points)) / elapsed),
      };
    const history = evidence?.history ?? [];
    const left =
      config.stop.profile === undefined &&
      history.length > 4 &&
      secondsPerTouch &&
      secondsPerTouch * touchesLeft(history, config.stop.tolerance, config.stop.maxTouches);
    const scanners = scannersOf(config);
    const probeState = this.release ? 'holding' : isScanning || !this.aim ? 'waiting' : 'touching';
    return {
      ...(this.ending ?? this.state()),
      title: basename(resolve(this.folder)),
      units: config.units,
      finished: this.ending !== undefined,
      actions: this.actions(),
      bound95: history.length > 0 || isScanning ? bound95 : undefined,
      tolerance: config.stop.tolerance,
      zone: evidence?.inspection && { width: config.stop.profile },
      history,
      figures: shown({
        'Profile so far': evidence?.inspection && `${figure(evidence.inspection.result.profile)} ${config.units}`,
        Touches:
          config.probe && count(touches) + (config.stop.maxTouches ? ` of ${count(config.stop.maxTouches)}` : ''),
        'Time left': config.probe && (left ? `about ${duration(left)}` : 'not known yet'),
        Points: scanners.length > 0 && count(points),
        'Points a second': scanners.length > 0 && count(isScanning ? this.rate.perSecond : 0),
        Dropped: scanners.length > 0 && count(dropped),
      }),
      devices: [
        ...scanners.map(({ driver }): [string, string] => [
          `Scanner (${driver})`,
          !isScanning ? 'done' : this.rate.perSecond > 0 ? 'sending' : 'listening',
        ]),
        ...shown({ [`Probe (${config.probe?.driver ?? ''})`]: config.probe && (this.ending ? 'stopped' : probeState) }),
      ],
      messages: this.messages,
      downloads: [],
      targets: this.ending ? [] : next ? [next.point] : this.aim ? [this.aim, ...(evidence?.upcoming() ?? [])] : [],
    };
  }
}
