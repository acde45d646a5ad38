import { existsSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { z } from 'zod';
import type { Model } from '../../model/model.js';
import { readFaces } from '../../formats/results/read-faces.js';
import { readTrace } from '../../formats/results/read-trace.js';
import { CHECKPOINT_FILE, JOURNAL_FILE, TRACE_FILE } from '../../formats/results/result-folder.js';
import { sigmaAt, type SavedSurface } from '../../formats/results/surface-json.js';
import { readText } from '../../formats/text.js';
import type { SavedTrace } from '../../formats/results/trace-json.js';
import { InputError } from '../../input-error.js';
import { parseConfig } from '../../config/config.js';
import { parseRecord, readingsOf } from '../../loop/store/journal-records.js';
import { liveFaces } from '../../loop/estimator/live-faces.js';
import { replay } from '../../loop/estimator/replay.js';
import type { Request, Scene, Sheet, Stage } from '../scene.js';
import { liveSheet, sheetOf, type DrawableFace } from '../sheet.js';
import { figuresOf, verdictOf, type Report, type Rows } from '../verdict.js';

const DOWNLOADS = ['report.html', 'surface.step', 'surface.json', 'grid.csv', 'report.json'];
const [STEPS, REPLAY_STEPS] = [160, 64];
/** A replay is worked out in slices of this length, between which the page is answered. */
const SLICE_MS = 60;

/** A finished run or fit, from its folder. A run's earlier surfaces are worked out again from its journal. */
export class SavedStage implements Stage {
  readonly downloads: readonly string[];
  private readonly last: Scene;
  private readonly trace: SavedTrace;
  private readonly frames: Sheet[] = [];
  private models?: Generator<Model, void>;
  private wanted = Infinity;
  private working = false;
  private trouble?: string;

  constructor(readonly folder: string) {
    if (!existsSync(join(folder, 'surface.json')))
      throw new InputError(`${folder} holds no surface.json, so there is no run or fit to show.`);
    const faces = readFaces(folder);
    const { units } = faces[0];
    const { marks, specks, history, settings, leftOut } = (this.trace = readTrace(join(folder, TRACE_FILE)));
    this.downloads = DOWNLOADS.filter((name) => existsSync(join(folder, name)));
    // Neither the surface that a run started from nor its nominal is in its folder.
    const canReplay =
      marks.length > 0 &&
      settings.nominal === undefined &&
      !JSON.stringify(settings.model ?? {}).includes('"start"') &&
      existsSync(join(folder, JOURNAL_FILE));
    const status = {
      ...summaryOf(join(folder, 'report.json'), units),
      ...{ title: basename(resolve(folder)), units, finished: true, history, downloads: this.downloads },
      ...{ actions: [], messages: [], targets: [], devices: devicesOf(settings) },
      replay: canReplay ? ([marks.length, marks.length] as const) : undefined,
    };
    const sheet = sheetOf(faces.map(drawable), STEPS, leftOut);
    // Only a run has a region, and its z is up even where its part faces sideways.
    this.last = { status, marks, specks, sheet: settings.region ? { ...sheet, axis: 2 } : sheet };
  }

  handle(request: Request): void {
    if (request.do !== 'seek' || !this.last.status.replay) return;
    this.wanted = request.touch;
    if (!this.working) this.work();
  }

  scene(): Scene {
    const { last, frames, trace, trouble } = this;
    const at = Math.min(this.wanted, frames.length - 1);
    if (this.wanted >= trace.marks.length || at < 0 || trouble)
      return trouble ? { ...last, status: { ...last.status, messages: [trouble] } } : last;
    const status = {
      ...last.status,
      replay: [at, trace.marks.length] as const,
      bound95: trace.history.findLast(([touches]) => touches <= at)?.[1],
      targets: trace.marks.slice(at, at + 4).map(({ point }) => point),
    };
    return { ...last, status, sheet: frames[at], marks: trace.marks.slice(0, at) };
  }

  private work(): void {
    const { folder, frames, trace } = this;
    const until = performance.now() + SLICE_MS;
    const isBehind = (): boolean => frames.length <= this.wanted && this.wanted < trace.marks.length && !this.trouble;
    try {
      this.models ??= replay(
        parseConfig(trace.settings),
        readingsOf(readText(join(folder, JOURNAL_FILE)).split('\n').map(parseRecord)),
        join(folder, CHECKPOINT_FILE),
        trace.givenOutline,
      );
      while (isBehind() && performance.now() < until) {
        const { value: model } = this.models.next();
        if (!model) throw new InputError('its journal is shorter than its report says.');
        const divided = liveFaces(model);
        frames.push(divided ? liveSheet(divided, REPLAY_STEPS) : sheetOf([model], REPLAY_STEPS));
      }
    } catch (error) {
      this.trouble = `This run cannot be replayed: ${(error as Error).message}`;
    }
    if ((this.working = isBehind())) setTimeout(() => this.work()).unref();
  }
}

function drawable({ surface, outline, role, sigma }: SavedSurface): DrawableFace {
  const varianceLattice = (us: Float64Array, vs: Float64Array): Float64Array =>
    new Float64Array(us.length * vs.length).map((_, k) =>
      sigma
        ? sigmaAt(sigma, surface.u.shareOf(us[Math.floor(k / vs.length)]), surface.v.shareOf(vs[k % vs.length])) ** 2
        : 0,
    );
  return { estimate: { surface, varianceLattice }, outline, role };
}

function summaryOf(
  path: string,
  units: string,
): ReturnType<typeof verdictOf> & { figures: Rows; bound95: number } & Pick<Scene['status'], 'tolerance' | 'zone'> {
  const text = readText(path);
  try {
    const report = JSON.parse(text) as Report;
    const tolerance = report.stopReason === 'fitted' ? undefined : report.tolerance;
    const inspection = report.stopReason === 'fitted' ? undefined : report.inspection;
    const zone = inspection && { width: inspection.tolerance };
    return { ...verdictOf(report, units), figures: figuresOf(report, units), bound95: report.bound95, tolerance, zone };
  } catch {
    throw new InputError(`${path}: this is not a whole surfloop report.`);
  }
}

function devicesOf(settings: SavedTrace['settings']): Rows {
  const device = z.object({ driver: z.string(), sigma: z.number() });
  const {
    scanner,
    scanners = [],
    probe,
  } = z
    .object({ scanner: device, scanners: z.array(device), probe: device })
    .partial()
    .safeParse(settings).data ?? {};
  const row = (kind: string, block?: z.infer<typeof device>): Rows =>
    block ? [[`${kind} (${block.driver})`, `sigma ${block.sigma}`]] : [];
  return [...[scanner, ...scanners].flatMap((block) => row('Scanner', block)), ...row('Probe', probe)];
}
