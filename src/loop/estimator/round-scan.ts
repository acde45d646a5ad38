import type { Config } from '../../config/config.js';
import { Centroids } from '../../evidence/centroids.js';
import type { ScanState } from '../../evidence/scan-evidence.js';
import type { ThinnedScan } from '../../evidence/trace.js';
import { unrolledRegion, type Winding } from '../../evidence/unrolled.js';
import { VOXEL, type Voxels } from '../../evidence/voxel-summary.js';
import type { Chart } from '../../filter/chart.js';
import { extent, valueAt, type Interval, type Region } from '../../filter/region.js';
import { clamp } from '../../linalg/vector.js';
import type { FaceResult } from '../../model/division.js';
import { surfaceArea } from '../../spline/trim/surface-area.js';
import { planeChart } from '../../model/plane-chart.js';
import { fullest, partialTurn, uprightTube } from '../../model/round/tube.js';
import { OVERLAP, Unrolling } from '../../model/round/unrolling.js';
import type { RescanPlace } from '../../plan/rescan.js';
import { maxGapOf } from '../../plan/stop-rule.js';
import type { ModelReport } from './digitization.js';

/** Of a lattice's columns or rows: the first, which for columns may lie before the seam, and their number. */
type Window = readonly [first: number, count: number];

const pointsIn = ({ records }: Voxels): number =>
  records.reduce((sum, value, at) => (at % VOXEL === 2 ? sum + value : sum), 0);

/** Scans that were summed round an axis, as a run on a flat sheet, and that run's results as they stand in space. */
export class RoundScan {
  /** What the run on the sheet is given. */
  readonly config: Config;
  readonly chart: Chart;
  readonly scans: readonly ScanState[];
  readonly unrolling: Unrolling;
  /** For each scanner, its points on the sheet, with those of the overlap once and twice. */
  private readonly counts: readonly { readonly offered: number; readonly once: number; readonly twice: number }[];

  private constructor(config: Config, given: readonly ScanState[], winding: Winding) {
    const whole = unrolledRegion(config.region, winding);
    const { columns, rows } = given[0].voxels.lattice;
    const [round, up] = [new Float64Array(columns), new Float64Array(rows)];
    for (const { records } of given.map(({ voxels }) => voxels)) {
      for (let at = 0; at < records.length; at += VOXEL) {
        round[Math.floor(records[at] / rows)] += records[at + 2];
        up[records[at] % rows] += records[at + 2];
      }
    }
    const [partial, levels, more] = [partialTurn(round), fullest(up), Math.ceil(OVERLAP * columns)];
    const own: Window = partial ? [partial.first, partial.sectors] : [0, columns];
    const across: Window = partial ? own : [-more, columns + 2 * more];
    const along: Window = [levels[0], levels[levels.length - 1] - levels[0] + 1];
    const sideOf = (side: Interval, [first, count]: Window, of: number): [number, number] => [
      valueAt(side, first / of),
      valueAt(side, (first + count) / of),
    ];
    const region: Config['region'] = {
      x: sideOf(whole.x, across, columns),
      y: sideOf(whole.y, along, rows),
      z: [...whole.z],
    };

    this.scans = given.map(({ voxels, errors }) => ({ voxels: windowed(voxels, across, along), errors }));
    this.counts = given.map(({ voxels }, k) => ({
      offered: voxels.points,
      once: windowed(voxels, own, along).points,
      twice: this.scans[k].voxels.points,
    }));
    const [x, y] = reachOf(this.scans, region);
    const tube = uprightTube(winding.centre, winding.radius);
    this.unrolling = new Unrolling(tube, partial ? x : whole.x, y, !partial);
    this.chart = planeChart({ ...region, x: this.unrolling.sheet, y });
    const maxGap = maxGapOf({ width: extent(this.unrolling.x), height: extent(y) }, config.stop.maxGap);
    const net = config.model.net && this.unrolling.netFor(config.model.net);
    this.config = {
      ...config,
      region,
      model: { ...config.model, net, faces: 'one' },
      stop: { ...config.stop, maxGap },
    };
  }

  /** Undefined for scans that were summed from above. */
  static of(config: Config, scans: readonly ScanState[]): RoundScan | undefined {
    const winding = scans.find(({ voxels }) => voxels.records.length > 0)?.voxels.lattice.winding;
    return winding && new RoundScan(config, scans, winding);
  }

  face(flat: FaceResult): FaceResult {
    const [estimate, outline] = [this.unrolling.rolled(flat.estimate), this.unrolling.outline(flat.outline)];
    return { ...flat, estimate, outline, isPlane: false, area: surfaceArea(estimate.surface, outline) };
  }

  specks({ kept, rejected }: ThinnedScan): ThinnedScan {
    return { kept: this.unrolling.specks(kept), rejected: this.unrolling.specks(rejected) };
  }

  /** Strays in the overlap were judged twice, and are taken off in proportion. */
  report(flat: ModelReport, { u, v }: FaceResult['estimate']['surface']): ModelReport {
    const scanners = this.counts.map(({ offered, once, twice }, k) => ({
      points: offered,
      rejected: offered - once + Math.round((flat.scanners[k].rejected * once) / (twice || 1)),
    }));
    return {
      ...flat,
      scanners,
      rejected: scanners.reduce((sum, { rejected }) => sum + rejected, 0),
      net: [u.count, v.count],
      rescan: flat.rescan?.flatMap((place) => this.inSpace(place) ?? []),
    };
  }

  /** Undefined for a place in the overlap, which is listed on the other side. */
  private inSpace(place: RescanPlace): RescanPlace | undefined {
    const { tube, x: own } = this.unrolling;
    const middle = valueAt(place.x, 0.5);
    if (middle < own[0] || middle >= own[1]) return undefined;
    const points = Array.from({ length: 17 }, (_, k) => tube.point(valueAt(place.x, k / 16), 0, tube.radius));
    const [x, y] = [0, 1].map((axis): Interval => {
      const values = points.map((point) => point[axis]);
      return [Math.min(...values), Math.max(...values)];
    });
    return { ...place, x, y, z: place.y };
  }
}

/** The voxels in some columns and rows, as a lattice of their own. Columns go on round the axis, as often as it takes. */
function windowed({ lattice, records }: Voxels, [firstColumn, columns]: Window, [firstRow, rows]: Window): Voxels {
  const kept = new Float64Array(2 * records.length);
  let length = 0;
  for (let at = 0; at < records.length; at += VOXEL) {
    const row = (records[at] % lattice.rows) - firstRow;
    const first = (Math.floor(records[at] / lattice.rows) - firstColumn + lattice.columns) % lattice.columns;
    for (let column = first; column < columns && row >= 0 && row < rows; column += lattice.columns) {
      kept.set(records.subarray(at, at + VOXEL), length);
      kept[length] = column * rows + row;
      length += VOXEL;
    }
  }
  const voxels = {
    lattice: { columns, rows, thickness: lattice.thickness },
    records: kept.subarray(0, length),
    points: 0,
  };
  return { ...voxels, points: pointsIn(voxels) };
}

/** How far the points go in x and in y, if they fill the outermost voxels evenly. It is at least a tenth of the region. */
function reachOf(scans: readonly ScanState[], region: Region): Interval[] {
  const all = scans.map(({ voxels }) => Centroids.of(voxels, region));
  return [region.x, region.y].map((side, axis): Interval => {
    let [low, high] = [Infinity, -Infinity];
    for (const centroids of all) {
      for (let k = 0; k < centroids.length; k++) {
        const half = Math.sqrt(3 * centroids.scatter(k, 1 - axis, axis, 0));
        low = Math.min(low, centroids.points[3 * k + axis] - half);
        high = Math.max(high, centroids.points[3 * k + axis] + half);
      }
    }
    return high - low > extent(side) / 10 ? [clamp(low, ...side), clamp(high, ...side)] : side;
  });
}
