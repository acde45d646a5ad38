import { InputError } from '../../input-error.js';
import { along, dot, type Vec3 } from '../../linalg/vector.js';
import { maxGapOf } from '../../plan/stop-rule.js';
import { Motions } from '../motions.js';
import type { Nominal, NominalSample } from '../nominal.js';
import { applyPose, type Pose } from '../pose.js';
import { EdgeRoom } from './edge-room.js';
import { bestOf, squaredApart, stepsFrom, type Site } from './site.js';
import { REACH } from './tuning.js';

export interface Sample extends Site {
  /** The area that it stands for. It is 0 on a rim. */
  readonly area: number;
  /** See `EdgeRoom`. */
  readonly room: number;
}

export interface Access {
  readonly placement: Pose;
  readonly tipRadius: number;
  readonly maxGap?: number;
  /** Whether the machine may bring the ball's centre to a point. */
  readonly isOpen: (centre: Vec3) => boolean;
}

/** The places of the first, coarse look, which finds the area. */
const FIRST_LOOK = 1500;

/** The share of a nominal that a ball from above can reach, as places on it. */
export class Reach {
  readonly samples: readonly Sample[];
  readonly area: number;
  readonly maxGap: number;
  readonly pitch: number;
  readonly motions: Motions;
  private readonly edges: EdgeRoom;

  constructor(
    readonly nominal: Nominal,
    private readonly access: Access,
  ) {
    this.edges = new EdgeRoom(nominal, access.placement, access.tipRadius);
    const areaOf = (samples: readonly NominalSample[]): number => samples.reduce((sum, { area }) => sum + area, 0);
    const rough = areaOf(this.reached(Math.sqrt(nominal.area / FIRST_LOOK)));
    this.maxGap = maxGapOf({ width: rough, height: 1 }, access.maxGap);
    const wanted = Math.min(this.maxGap, maxGapOf({ width: rough, height: 1 })) / REACH.perGap;
    this.pitch = Math.max(wanted, Math.sqrt(rough / REACH.mostPlaces), Math.sqrt(nominal.area / 2e5));
    const inner = this.reached(this.pitch);
    this.area = areaOf(inner);
    this.motions = new Motions(inner);
    const samples = inner.map(({ point, normal, face, area }): Sample => {
      return { point, normal, face, area, room: this.roomAt({ point, normal, face }) };
    });
    this.samples = [...samples, ...this.rimOf(samples)];
  }

  roomAt(site: Site): number {
    return this.edges.at(site, this.maxGap);
  }

  private reached(pitch: number): NominalSample[] {
    const { nominal } = this;
    const { placement, tipRadius, isOpen } = this.access;
    const [, , up] = placement.rotation;
    const slack = 0.02 * tipRadius + 2 * nominal.mesh.chord + 1e-6 * nominal.size;
    const found = nominal.samples(pitch).filter(({ point, normal }) => {
      const centre = along(point, normal, tipRadius);
      if (dot(normal, up) < REACH.steepest || !isOpen(applyPose(placement, centre))) return false;
      return !nominal.cast(along(centre, up, slack), up) && nominal.nearest(centre).offset >= tipRadius - slack;
    });
    if (found.length > 0) return found;
    throw new InputError(
      'The probe can reach no place on the nominal: none of its chosen faces lies within the region and looks up. ' +
        'Check region, nominal.placement, nominal.faces and the units.',
    );
  }

  /** A form error is often largest at the very edge, and most of all in a corner, where no even sample lies. */
  private rimOf(samples: readonly Sample[]): Sample[] {
    const { nominal, pitch } = this;
    const rim: Sample[] = [];
    for (const sample of samples.filter(({ room }) => room < pitch)) {
      const ends = stepsFrom(nominal, sample, 1.5 * pitch, 8).filter(({ isCutShort }) => isCutShort);
      const end = ends[bestOf(ends.length, (k) => squaredApart(sample, ends[k]))] as Site | undefined;
      if (end && !rim.some((other) => other.face === end.face && squaredApart(other, end) < (0.5 * pitch) ** 2))
        rim.push({ point: end.point, normal: end.normal, face: end.face, area: 0, room: 0 });
    }
    return rim;
  }
}
