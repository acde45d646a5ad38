import { join } from 'node:path';
import { describeReading, warnOfSkipped, type CloudNotes, type ReadOptions } from '../../formats/cloud-reader.js';
import { readCloud, streamCloud } from '../../formats/clouds/read-cloud.js';
import { folderOf } from '../../formats/results/read-faces.js';
import { faceFilesIn } from '../../formats/results/result-folder.js';
import { csvLine } from '../../formats/tables/csv.js';
import { MILLIMETRES, type Units } from '../../formats/units.js';
import { writeWhole } from '../../formats/write-whole.js';
import type { InspectOptions } from '../../inspect/cloud/inspect-cloud.js';
import { count } from '../../view/figures.js';
import { refuseToReplace } from '../output-file.js';
import { readOptions, type CloudFlags } from '../cloud-options.js';
import type { Terminal } from '../terminal.js';

export interface InspectFlags extends CloudFlags, InspectOptions {
  readonly tolerance?: number;
  readonly faces?: readonly number[];
  readonly out?: string;
  readonly force?: boolean;
  readonly csv?: string;
  readonly json?: boolean;
  readonly units?: Units;
  readonly nominalUnits?: Units;
  readonly untrimmed?: boolean;
}

const ROWS_IN_PIECE = 50_000;

/** The cloud of an inspection: read in the nominal's units, and written again with its distances for `--csv`. */
export class InspectedPoints {
  readonly notes: CloudNotes = { skipped: 0 };
  private readonly labels: string[] = [];
  private readonly pieces: Buffer[] = [];
  private rows = 0;

  constructor(
    nominal: string,
    private readonly path: string,
    private readonly flags: InspectFlags,
    private readonly terminal: Terminal,
  ) {
    const folder = folderOf(nominal);
    const own = ['surface.json', ...faceFilesIn(folder)].map((name) => join(folder, name));
    if (flags.csv !== undefined) refuseToReplace(flags.csv, nominal, path, ...own);
  }

  async *batches(units: Units): AsyncGenerator<Float64Array> {
    let read = 0;
    for await (const batch of streamCloud(this.path, this.notes, this.options())) {
      yield this.converted(batch, units);
      this.terminal.progress(`inspecting  ${count((read += batch.length / 3))} points`);
    }
    this.tellOfReading();
  }

  async whole(units: Units): Promise<Float64Array> {
    const { points, ...notes } = await readCloud(this.path, this.options());
    Object.assign(this.notes, notes);
    this.tellOfReading();
    return this.converted(points, units);
  }

  /**
   * Adds the next rows of the CSV.
   * @param distances NaN for a point that has none.
   * @param faces From 1, or 0.
   * @param tolerance Judges each point.
   */
  addRows(points: Float64Array, distances: Float64Array, faces?: Uint32Array, tolerance?: number): void {
    if (this.flags.csv === undefined) return;
    const labels = this.labels.splice(0);
    const verdictOn = (distance: number): string =>
      tolerance === undefined ? '' : Math.abs(distance) > tolerance ? 'fail' : 'pass';
    for (let first = 0; first < distances.length; first += ROWS_IN_PIECE) {
      const rows = Array.from(distances.subarray(first, first + ROWS_IN_PIECE), (distance, n) => {
        const k = first + n;
        return csvLine([
          ...points.subarray(3 * k, 3 * k + 3),
          ...(Number.isNaN(distance) ? ['', 'outside'] : [distance, verdictOn(distance)]),
          labels.at(k) ?? this.rows + k + 1,
          ...(faces ? [faces[k] || ''] : []),
        ]);
      });
      this.pieces.push(Buffer.from(rows.join('')));
    }
    this.rows += distances.length;
  }

  writeCsv(hasFaces: boolean): void {
    const header = Buffer.from(`x,y,z,distance,verdict,label${hasFaces ? ',face' : ''}\n`);
    if (this.flags.csv !== undefined) writeWhole(new Map([[this.flags.csv, [header, ...this.pieces]]]));
  }

  private options(): ReadOptions {
    const onLabel = this.flags.csv === undefined ? undefined : (label: string) => void this.labels.push(label);
    return { ...readOptions(this.flags), onLabel };
  }

  /** In place. */
  private converted(points: Float64Array, units: Units): Float64Array {
    const factor = MILLIMETRES[this.flags.units ?? this.notes.units ?? units] / MILLIMETRES[units];
    if (factor !== 1) for (let at = 0; at < points.length; at++) points[at] *= factor;
    return points;
  }

  private tellOfReading(): void {
    const { path, notes, terminal } = this;
    warnOfSkipped(terminal.log, path, notes);
    if (this.flags.json) terminal.log.info(`Read ${path} ${describeReading(notes)}.`);
  }
}
