import type { Nominal } from '../nominal.js';
import type { Coverage, Evidence } from '../verdict.js';
import type { Spot } from './cells.js';
import type { PointCounts } from './point-counts.js';

interface Findings {
  readonly nominal: Nominal;
  readonly counts: PointCounts;
  readonly coverage: Coverage;
  readonly hidden?: Spot;
  readonly isFitted: boolean;
}

/** The share of the required area that a pass needs, with and without a choice of faces. The rest is for shadows. */
const [OF_CHOSEN, OF_IN_SIGHT] = [0.9, 0.8];
/** A scan may be mostly table, but the part must have this share of its points. */
const LEAST_ON_PART = 0.1;
/** Any six points can be fitted exactly. */
const LEAST_FITTED = 7;

const percent = (share: number): string => `${Math.floor(100 * share + 1e-6)}%`;

/** What keeps a cloud from proving a pass or a fail, whatever its deviations are. */
export function doubtsOf(findings: Findings, leastCoverage?: number): Pick<Evidence, 'noPass' | 'noFail'> {
  const { nominal, counts, coverage, hidden, isFitted } = findings;
  const { used, strays, table, elsewhere, off, close } = counts;
  const { chosen } = nominal.mesh;
  const [onPart, offPart] = [used + elsewhere, strays + off];
  const fitting = (close + elsewhere) / (onPart + offPart);
  const noFail =
    isFitted && fitting < 0.5
      ? `Only ${percent(fitting)} of the points fit the nominal, so the alignment is in doubt. Check the model and the units, crop the cloud, or give the part's place.`
      : undefined;
  const needed = leastCoverage ?? (chosen ? OF_CHOSEN : OF_IN_SIGHT);
  const reasons = [
    (onPart < offPart || onPart < LEAST_ON_PART * (onPart + offPart + table)) &&
      `Only ${percent(onPart / (onPart + offPart + table))} of the points lie on the nominal. Check the model and the units, or crop the cloud.`,
    isFitted && used < LEAST_FITTED && `A best fit of ${used} points proves nothing. Measure more, or align none.`,
    hidden &&
      `Something stands over face ${hidden.face} at ${hidden.point.map((value) => Number(value.toPrecision(5))).join(', ')}. If it is a clamp, crop it from the cloud or choose other faces.`,
    chosen && coverage.unseenFaces.length > 0 && `Face ${coverage.unseenFaces[0]} was chosen, and was not measured.`,
    coverage.ofRequired < needed &&
      `The points cover ${percent(coverage.ofRequired)} of ${chosen ? 'the chosen faces' : 'what is in sight from their side'}, and a pass needs ${percent(needed)}. Measure more, choose fewer faces, or lower the coverage.`,
  ];
  return { noFail, noPass: reasons.find((reason) => typeof reason === 'string') };
}
