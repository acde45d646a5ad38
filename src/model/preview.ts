import { Field } from '../filter/field.js';
import { Centroids } from '../evidence/centroids.js';
import { aspectOf, type Chart } from '../filter/chart.js';
import { fieldEstimate } from './bars/error-bars.js';
import { estimateData, SKETCHY, type EstimateData } from './estimate-data.js';
import { TERMS } from './model.js';
import { planeChart } from './plane-chart.js';
import { Solver } from './solver.js';
import { Net, type NetSize } from '../filter/net.js';
import { type Region } from '../filter/region.js';
import { ScanEvidence, type ScanState } from '../evidence/scan-evidence.js';
import { VOXEL, type Voxels } from '../evidence/voxel-summary.js';

/** The variances cost twice what the surface does, so on a large net they are renewed only with one sketch in this many. */
const [VARIANCES_EVERY, LARGE_NET] = [4, 2000];
/** A voxel with less than this share of the points of its column's fullest is left out. */
const THIN = 0.1;

/** A quick surface from a scan that is still going on. It learns no prior, and its gate is crude. */
export class Preview {
  private readonly solver: Solver;
  private variances?: Field;
  private sketches = 0;

  constructor(
    private readonly region: Region,
    size: NetSize,
    private readonly chart: Chart = planeChart(region),
  ) {
    this.solver = new Solver(chart, { net: Net.uniform(size), terms: TERMS });
  }

  sketch(scans: readonly ScanState[]): EstimateData {
    const { solver, region, chart } = this;
    const evidence = scans.map(({ voxels, errors }) => {
      const scan = new ScanEvidence({ centroids: Centroids.of(voxels, region), errors }, chart);
      scan.leaveOut(thinVoxels(voxels));
      return scan;
    });
    solver.build(solver.net, evidence);
    const { posterior } = solver;
    if (this.sketches++ % VARIANCES_EVERY === 0 || solver.net.size < LARGE_NET || !this.variances) {
      const shared = scans[0].errors.systematic ** 2;
      this.variances = Field.of(aspectOf(chart), (u, v) => posterior.variance(u, v) + shared);
    }
    return estimateData(fieldEstimate(posterior.surface, this.variances), SKETCHY);
  }
}

function thinVoxels({ lattice, records }: Voxels): Uint8Array {
  const fullest = new Float64Array(lattice.columns * lattice.rows);
  for (let at = 0; at < records.length; at += VOXEL)
    fullest[records[at]] = Math.max(fullest[records[at]], records[at + 2]);
  const thin = new Uint8Array(records.length / VOXEL);
  for (let k = 0; k < thin.length; k++) thin[k] = Number(records[VOXEL * k + 2] < THIN * fullest[records[VOXEL * k]]);
  return thin;
}
