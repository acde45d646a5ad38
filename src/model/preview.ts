import { Field } from '../filter/field.js';
import { HeightSolver } from './solver.js';
import { Net, type NetSize } from '../filter/net.js';
import { extent, type Region } from '../filter/region.js';
import { ScanEvidence, type ScanState } from '../evidence/scan-evidence.js';
import { VOXEL, type Voxels } from '../evidence/voxel-summary.js';

/** A surface on a uniform net, as plain data. */
export interface Sketch {
  readonly controls: Float64Array;
  /** The values of a `Field`. */
  readonly variances: Float64Array;
}

/** The variances cost twice what the surface does, so on a large net they are renewed only with one sketch in this many. */
const [VARIANCES_EVERY, LARGE_NET] = [4, 2000];
/** A voxel with less than this share of the points of its column's fullest is left out. */
const THIN = 0.1;

/** A quick surface from a scan that is still going on. It learns no prior, and its gate is crude. */
export class Preview {
  private readonly solver: HeightSolver;
  private variances?: Field;
  private sketches = 0;

  constructor(
    private readonly region: Region,
    size: NetSize,
  ) {
    this.solver = new HeightSolver(region, Net.uniform(size));
  }

  sketch(scans: readonly ScanState[]): Sketch {
    const { solver, region } = this;
    const evidence = scans.map(({ voxels, errors }) =>
      Object.assign(new ScanEvidence(voxels, errors, region), { strays: thinVoxels(voxels) }),
    );
    solver.build(solver.net, evidence, [], () => 1);
    const { posterior } = solver;
    if (this.sketches++ % VARIANCES_EVERY === 0 || solver.net.size < LARGE_NET || !this.variances) {
      const shared = scans[0].errors.systematic ** 2;
      this.variances = Field.of(extent(region.x) / extent(region.y), (u, v) => posterior.variance(u, v) + shared);
    }
    return { controls: posterior.surface.controls, variances: this.variances.values };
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
