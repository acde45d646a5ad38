import { existsSync, rmSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import type { DeviceLog, Position } from '../../../drivers/device.js';
import { scannersOf, type Config } from '../../config/config.js';
import { lock } from '../../formats/results/lock.js';
import { checkpointPieces, readCheckpoint, type Checkpoint } from '../../formats/results/scan-checkpoint.js';
import { writeInBackground } from '../../formats/write-whole.js';
import { InputError } from '../../input-error.js';
import type { Obstacle } from '../../motion/obstruction.js';
import type { Reading } from '../../motion/reading.js';
import { isReading, readingsOf, regionAdvice, type JournalRecord, type MachineSettings } from './journal-records.js';
import { Journal } from './journal.js';

export interface Keeping {
  /** The file that each reading is synced to. Unless `resume` is set, one that exists is replaced by the first data. */
  readonly journal?: string;
  /** The file that the scan's summary is saved to, every few seconds and at its end. */
  readonly checkpoint?: string;
  /** Goes on from the journal and the checkpoint. */
  readonly resume?: boolean;
  /** Called once, when a new run has its first data and is about to replace the journal and the checkpoint. */
  readonly beforeReplace?: () => void;
}

/** What a run keeps on the disk. The files stay as they are until the run has measured something. */
export class RunStore {
  /** From earlier sittings. */
  readonly readings: readonly Reading[];
  readonly scan?: Checkpoint;
  /** Whether this sitting has measured anything. */
  hasGrown = false;
  /** Whether the last thing that the machine showed was a known point out of place. */
  frameInDoubt: boolean;
  private readonly journal?: Journal;
  private readonly records: readonly JournalRecord[];
  private readonly unlock?: () => void;
  private isOurs: boolean;

  constructor(
    config: Config,
    private readonly keeping: Keeping = {},
    log?: DeviceLog,
  ) {
    const { journal, checkpoint, resume = false } = keeping;
    if (resume && journal === undefined && (config.probe || checkpoint === undefined))
      throw new InputError('To resume a run, give the path of its journal.');
    const guarded = journal ?? checkpoint;
    this.unlock = guarded === undefined ? undefined : lock(`${guarded}.lock`, guarded);
    try {
      if (resume && checkpoint !== undefined && existsSync(checkpoint)) this.scan = resumable(checkpoint, config);
      if (journal !== undefined)
        this.journal = resume ? Journal.resume(journal, config, log) : Journal.create(journal, config);
    } catch (error) {
      this.close();
      throw error;
    }
    this.isOurs = resume;
    this.records = this.journal?.records ?? [];
    this.readings = readingsOf(this.records);
    this.frameInDoubt = this.records.findLast((entry) => isReading(entry) || entry.kind === 'moved')?.kind === 'moved';
  }

  /** The work offset of the last reading, if it was told. */
  get offset(): Position | undefined {
    return this.records.findLast(isReading)?.offset;
  }

  get obstacles(): (Obstacle & { readonly offset?: Position })[] {
    return this.records.filter((entry) => entry.kind === 'obstacle');
  }

  get originalSettings(): MachineSettings | undefined {
    return this.journal?.originalSettings;
  }

  keepSettings(settings: MachineSettings): void {
    this.journal?.keepSettings(settings, this.mayNote);
  }

  /** Returns once it is on the disk. What is no reading is dropped while an earlier run is still in the files. */
  add(entry: JournalRecord): void {
    if (isReading(entry)) this.grow();
    if (isReading(entry) || entry.kind === 'moved') this.frameInDoubt = entry.kind === 'moved';
    if (this.mayNote) this.journal?.append({ ...entry, time: new Date().toISOString() });
  }

  get keepsScans(): boolean {
    return this.keeping.checkpoint !== undefined;
  }

  async saveScan(scan: Checkpoint): Promise<void> {
    this.grow();
    const { checkpoint } = this.keeping;
    if (checkpoint !== undefined) await writeInBackground(checkpoint, checkpointPieces(scan));
  }

  close(): void {
    this.journal?.close();
    this.unlock?.();
  }

  private get mayNote(): boolean {
    return this.isOurs || this.journal?.hasBegun === true;
  }

  /** To be called when something has been measured. The first call makes the files this run's own. */
  grow(): void {
    const { beforeReplace, checkpoint } = this.keeping;
    this.hasGrown = true;
    if (this.isOurs) return;
    this.isOurs = true;
    this.journal?.close();
    beforeReplace?.();
    if (checkpoint !== undefined) rmSync(checkpoint, { force: true });
    this.journal?.begin();
  }
}

function resumable(path: string, config: Config): Checkpoint {
  const saved = readCheckpoint(path);
  const refuse = (what: string, advice = ''): InputError =>
    new InputError(`${path}: the scan was made with ${what}. Put that back, or start a new run.${advice}`);
  for (const key of ['units', 'region'] as const) {
    if (!isDeepStrictEqual(saved[key], JSON.parse(JSON.stringify(config[key]))))
      throw refuse(`${key} ${JSON.stringify(saved[key])}`, key === 'region' ? regionAdvice(config) : '');
  }
  if (saved.scans.length > scannersOf(config).length)
    throw refuse(`${saved.scans.length} scanner blocks in the config`);
  return saved;
}
