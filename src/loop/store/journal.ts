import {
  appendFileSync,
  closeSync,
  existsSync,
  fdatasyncSync,
  fsyncSync,
  ftruncateSync,
  openSync,
  readFileSync,
  statSync,
} from 'node:fs';
import { dirname } from 'node:path';
import type { DeviceLog } from '../../../drivers/device.js';
import type { Config } from '../../config/config.js';
import { causeOf, unreadable } from '../../formats/file-error.js';
import { OutputError } from '../../formats/write-whole.js';
import { InputError } from '../../input-error.js';
import {
  checkHeader,
  headerLine,
  isCutHeader,
  isReading,
  parseRecord,
  recordLine,
  settingsInHeader,
} from './journal-records.js';
import type { JournalRecord, MachineSettings } from './journal-records.js';

/** Millions of touches. */
const MAX_BYTES = 500 * 2 ** 20;

/** What the first write makes of the file: it keeps this many bytes, and adds this text. With none kept, it adds a header. */
interface Opening {
  readonly keep: number;
  readonly text: string;
}

const AFRESH: Opening = { keep: 0, text: '' };

/**
 * A run's records, one line each, only ever added to. A crash can spoil no more than the line being written.
 * A file that exists is not touched before the first write.
 */
export class Journal {
  private descriptor?: number;
  private isBlank: boolean;

  private constructor(
    private readonly path: string,
    private readonly config: Config,
    private readonly opening: Opening,
    /** Those of earlier sittings. */
    readonly records: readonly JournalRecord[],
    /** The machine's own settings, as the latest sitting found them. */
    public originalSettings?: MachineSettings,
  ) {
    this.isBlank = opening.keep === 0;
  }

  /** Where there is nothing to lose, it writes at once, so that a full disk shows before anything moves. */
  static create(path: string, config: Config): Journal {
    const { lines, records } = contents(path);
    // The run that is being replaced may have been killed with the machine's settings still changed.
    const journal = new Journal(path, config, AFRESH, [], lastSettings(lines[0], records));
    if (lines.join('') === '') journal.begin();
    return journal;
  }

  static resume(path: string, config: Config, log?: DeviceLog): Journal {
    if (!existsSync(path)) throw new InputError(`There is no run to resume: ${path} is missing.`);
    const { bytes, lines, records } = contents(path);
    if (isCutHeader(bytes.toString())) return new Journal(path, config, AFRESH, []);
    try {
      checkHeader(lines[0], config, records.some(isReading));
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
    }
    const damaged = lines.slice(1, -1).flatMap((line, k) => (line.trim() !== '' && !records[k] ? k + 2 : []));
    if (damaged.length > 0) log?.warn(`${path}: passing over damaged lines: ${damaged.slice(0, 10).join(', ')}.`);
    const whole = records.filter((entry) => entry !== undefined);
    // With no reading yet, the config may have changed, and the header is written anew. Otherwise the last line lacks
    // its end: if it is whole all the same, it is ended, and if not, it is cut off.
    const opening =
      !whole.some(isReading) && damaged.length === 0
        ? { keep: 0, text: whole.map(recordLine).join('') }
        : records.at(-1)
          ? { keep: bytes.lastIndexOf('}') + 1, text: '\n' }
          : { keep: Math.max(bytes.lastIndexOf('\n'), bytes.lastIndexOf('\r')) + 1, text: '' };
    return new Journal(path, config, opening, whole, lastSettings(lines[0], records));
  }

  get hasBegun(): boolean {
    return this.descriptor !== undefined;
  }

  /** Makes the file this run's own. */
  begin(): number {
    if (this.descriptor !== undefined) return this.descriptor;
    const { path, opening } = this;
    const descriptor = this.writing(() => openSync(path, opening.keep === 0 ? 'w' : 'a'));
    try {
      if (opening.keep > 0) this.writing(() => ftruncateSync(descriptor, opening.keep));
      this.write(descriptor, (opening.keep === 0 ? headerLine(this.config, this.originalSettings) : '') + opening.text);
    } catch (error) {
      closeSync(descriptor);
      throw error;
    }
    syncFolder(dirname(path));
    return (this.descriptor = descriptor);
  }

  /** Returns once the record is on the disk. */
  append(entry: JournalRecord): void {
    this.write(this.begin(), recordLine(entry));
    this.isBlank = false;
  }

  /** @param now False leaves them for the header that the first write will bring. */
  keepSettings(originalSettings: MachineSettings, now: boolean): void {
    if (JSON.stringify(originalSettings) === JSON.stringify(this.originalSettings)) return;
    this.originalSettings = originalSettings;
    if (!now) return;
    if (!this.isBlank) return this.append({ kind: 'settings', originalSettings });
    this.close();
    this.begin();
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private write(descriptor: number, text: string): void {
    this.writing(() => {
      appendFileSync(descriptor, text);
      fdatasyncSync(descriptor);
    });
  }

  private writing<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw new OutputError(`Cannot write ${this.path}: ${causeOf(error)}. The machine makes no further move.`);
    }
  }
}

/** `records` has an entry for each line after the first. */
function contents(path: string): { bytes: Buffer; lines: string[]; records: (JournalRecord | undefined)[] } {
  let bytes = Buffer.alloc(0);
  try {
    const size = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
    if (size > MAX_BYTES) throw new Error('it is larger than 500 MB, which no journal is');
    if (size > 0) bytes = readFileSync(path);
  } catch (error) {
    throw unreadable(path, error);
  }
  const lines = bytes
    .toString()
    .replace(/\0+$/, '')
    .split(/\r\n?|\n/);
  return { bytes, lines, records: lines.slice(1).map(parseRecord) };
}

const lastSettings = (header: string, records: readonly (JournalRecord | undefined)[]): MachineSettings | undefined =>
  records.findLast((entry) => entry?.kind === 'settings')?.originalSettings ?? settingsInHeader(header);

/** Makes a new file's name last through a power cut. */
function syncFolder(folder: string): void {
  try {
    const descriptor = openSync(folder, 'r');
    try {
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  } catch {
    // Windows and some network disks cannot sync a folder, and keep names safe by other means.
  }
}
