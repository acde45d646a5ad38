import { along, dot, scale, type Vec3 } from '../../../linalg/vector.js';
import { scatter } from '../../mesh/scatter.js';
import type { Nominal, NominalPlace } from '../../nominal.js';
import { composePoses, IDENTITY, invertPose, stepPose, type Pose } from '../../pose.js';
import { spaced } from '../statistics.js';
import { closeness, meanOf } from './closest-points.js';
import { PointPairs } from './point-pairs.js';
import { frameOf, principalAxes } from './principal-axes.js';
import type { SurfacePoint } from './surface-points.js';

const [PLACES, PAIRED_PLACES, PAIRED_POINTS, FIRST_POINTS] = [1200, 400, 250, 30];
/** A shape is tried for symmetry at this many turns about each axis, which meets those of order 2, 3, 4, 6, 8 and 12. */
const TURNS = 24;

const turned = (axis: Vec3, angle: number): Pose => stepPose([0, 0, 0], scale(axis, angle));
const FLIPS = [IDENTITY, ...IDENTITY.rotation.map((axis) => turned(axis, Math.PI))];

/** Rough motions from a cloud to a nominal, of which one is likely to be near the true one. */
export class Guesses {
  private readonly places: NominalPlace[];
  /** The principal axes of the whole nominal, and then of what is seen of it from each of six sides. */
  private readonly frames: Pose[];
  private readonly pairs: PointPairs;

  constructor(private readonly nominal: Nominal) {
    this.places = scatter(nominal, PLACES);
    const whole = principalAxes(this.places.map(({ point }) => point));
    const views = whole.axes
      .flatMap((axis) => [axis, scale(axis, -1)])
      .map((toEye) =>
        this.places
          .filter(
            ({ point, facet }) =>
              dot(facet, toEye) > 0.2 && !nominal.cast(along(point, facet, 1e-4 * nominal.size), toEye),
          )
          .map(({ point }) => point),
      );
    this.frames = [whole, ...views.filter(({ length }) => length > 20).map(principalAxes)].map(frameOf);
    this.pairs = new PointPairs(spaced(this.places, PAIRED_PLACES), nominal.size);
  }

  /** These suit a cloud of the whole part, or of one whole side. */
  byAxes(points: readonly Vec3[]): Pose[] {
    const fromCloud = invertPose(frameOf(principalAxes(points)));
    return this.frames.flatMap((frame) => FLIPS.map((flip) => composePoses(frame, composePoses(flip, fromCloud))));
  }

  /** These suit any piece of it that has some shape. */
  byPairs(cloud: readonly SurfacePoint[]): Pose[] {
    return this.pairs.guesses(cloud.slice(0, PAIRED_POINTS), FIRST_POINTS);
  }

  /** The turns that leave the nominal much as it was. Only its small features tell these poses apart. */
  nearSymmetries(): Pose[] {
    const { nominal } = this;
    const points = spaced(this.places, 100).map(({ point }) => point);
    const boxed: Pose = { ...IDENTITY, translation: scale(along(nominal.box.min, nominal.box.max, 1), 0.5) };
    const turns = IDENTITY.rotation.flatMap((axis, k) =>
      Array.from({ length: TURNS }, (_, step) => turned(axis, (2 * Math.PI * step) / TURNS)).flatMap((turn) => [
        turn,
        composePoses(turn, FLIPS[1 + ((k + 1) % 3)]),
      ]),
    );
    return [this.frames[0], boxed]
      .flatMap((frame) => turns.map((turn) => composePoses(frame, composePoses(turn, invertPose(frame)))))
      .filter((turn) => meanOf(closeness(nominal, points, turn, 0.015 * nominal.size)) > 0.7);
  }
}
