import {
  appendFileSync,
  closeSync,
  existsSync,
  fdatasyncSync,
  fsyncSync,
  ftruncateSync,
  openSync,
  readFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import type { DeviceLog } from '../../drivers/device.js';
import { causeOf, unreadable } from '../formats/file-error.js';
import { OutputError } from '../formats/write-whole.js';
import { InputError } from '../input-error.js';
import type { Config } from '../config/config.js';
import { checkHeader, headerLine, isCutHeader, parseRecord, recordLine } from './journal-records.js';
import type { Reading } from '../motion/reading.js';

/** A run's readings, one line each, only ever added to. A crash can spoil no more than the line being written. */
export class Journal {
  private readonly descriptor: number;

  /** Keeps the file's first `keep` bytes, and adds `text`. */
  private constructor(
    private readonly path: string,
    /** Those of earlier sittings. */
    readonly readings: readonly Reading[],
    keep: number,
    text: string,
  ) {
    this.descriptor = this.writing(() => openSync(path, keep === 0 ? 'w' : 'a'));
    try {
      if (keep > 0) this.writing(() => ftruncateSync(this.descriptor, keep));
      this.write(text);
    } catch (error) {
      this.close();
      throw error;
    }
    syncFolder(dirname(path));
  }

  static create(path: string, config: Config): Journal {
    return new Journal(path, [], 0, headerLine(config));
  }

  static resume(path: string, config: Config, log: DeviceLog): Journal {
    if (!existsSync(path)) throw new InputError(`There is no run to resume: ${path} is missing.`);
    let bytes: Buffer;
    try {
      bytes = readFileSync(path);
    } catch (error) {
      throw unreadable(path, error);
    }
    const text = bytes.toString();
    if (isCutHeader(text)) return Journal.create(path, config);
    const [header, ...lines] = text.replace(/\0+$/, '').split(/\r\n?|\n/);
    const records = lines.map(parseRecord);
    const readings = records.filter((reading) => reading !== undefined);
    try {
      checkHeader(header, config, readings.length > 0);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
    }
    const damaged = lines.slice(0, -1).flatMap((line, k) => (line.trim() !== '' && !records[k] ? k + 2 : []));
    if (damaged.length > 0) log.warn(`${path}: passing over damaged lines: ${damaged.slice(0, 10).join(', ')}.`);
    if (readings.length === 0 && damaged.length === 0) return Journal.create(path, config);
    // The last line lacks its end. If it is whole all the same, it is ended, and otherwise it is cut off.
    if (records.at(-1)) return new Journal(path, readings, bytes.lastIndexOf('}') + 1, '\n');
    return new Journal(path, readings, Math.max(bytes.lastIndexOf('\n'), bytes.lastIndexOf('\r')) + 1, '');
  }

  /** Returns once the reading is on the disk. */
  append(reading: Reading): void {
    this.write(recordLine(reading));
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private write(text: string): void {
    this.writing(() => {
      appendFileSync(this.descriptor, text);
      fdatasyncSync(this.descriptor);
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
