import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { along, scale, type Vec3 } from '../../../linalg/vector.js';
import type { Motions } from '../../motions.js';
import { Located, type Nominal } from '../../nominal.js';
import { applyPose, composePoses, stepPose, type Pose } from '../../pose.js';

export interface Schedule {
  /** The distance at which a point has a quarter of its weight, at the first step and at the last. */
  readonly scales: readonly [first: number, last: number];
  /** The scale falls over this many steps. */
  readonly steps: number;
  /** Further steps at the last scale, for as long as the pose still moves. */
  readonly settling?: number;
  /** Fits the chosen faces alone, and only by the motions that they determine. */
  readonly motions?: Motions;
}

/** Beyond this many scales a point has under a thousandth of its weight, and is not looked for. */
const REACH = 6;
/** It holds a motion still that no point determines, and is a share of the points' weight. */
const DAMPING = 1e-7;
/** No step moves the points further than this share of the nominal's size. */
const LONGEST_STEP = 0.1;
const ALL_MOTIONS = Matrix.eye(6);

/**
 * Iterated closest points, point to plane, with Geman and McClure's weights.
 * @param back Takes the points to the nominal's frame, as the result does.
 */
export function fitClosestPoints(nominal: Nominal, points: readonly Vec3[], back: Pose, schedule: Schedule): Pose {
  const { scales, steps, settling = 0, motions } = schedule;
  if (motions?.determined.length === 0) return back;
  const basis = motions ? new Matrix(motions.determined.map((motion) => [...motion])) : ALL_MOTIONS;
  const centre = motions?.centre ?? scale(along(nominal.box.min, nominal.box.max, 1), 0.5);
  const radius = motions?.radius ?? nominal.size / 3;
  const pairing = {
    nominal,
    points,
    centre,
    radius,
    isChosenOnly: Boolean(motions),
    hints: new Int32Array(points.length).fill(-1),
  };
  let pose = back;
  for (let step = 0; step < steps + settling; step++) {
    const width = scales[0] * (scales[1] / scales[0]) ** Math.min(1, step / Math.max(1, steps - 1));
    const { stiffness, pull, weights } = equationsAt(pairing, pose, width);
    if (weights === 0) break;
    const reduced = basis.mmul(Matrix.from1DArray(6, 6, stiffness)).mmul(basis.transpose());
    const symmetric = Matrix.add(reduced, reduced.transpose()).div(2);
    const factor = new CholeskyDecomposition(symmetric.add(Matrix.eye(basis.rows, basis.rows, DAMPING * weights)));
    const motion = basis.transpose().mmul(factor.solve(basis.mmul(Matrix.from1DArray(6, 1, pull))));
    const length = motion.norm('frobenius');
    const [x, y, z, a, b, c] = motion.mul(Math.min(1, (LONGEST_STEP * nominal.size) / length)).to1DArray();
    pose = composePoses(stepPose([x, y, z], scale([a, b, c], 1 / radius), centre), pose);
    if (step >= steps - 1 && length < 2e-3 * width) break;
  }
  return pose;
}

interface Pairing {
  readonly nominal: Nominal;
  readonly points: readonly Vec3[];
  /** A turn is about the centre, and is given as the length that it moves a point at the radius. */
  readonly centre: Vec3;
  readonly radius: number;
  readonly isChosenOnly: boolean;
  /** Each point's nearest triangle at the last step. */
  readonly hints: Int32Array;
}

/** The normal equations of a step from a pose, and the sum of the points' weights. */
function equationsAt(pairing: Pairing, pose: Pose, width: number): Equations {
  const equations = { stiffness: new Float64Array(36), pull: new Float64Array(6), weights: 0 };
  const found = new Located();
  for (let k = 0; k < pairing.points.length; k++) {
    const point = applyPose(pose, pairing.points[k]);
    found.triangle = pairing.hints[k];
    if (!pairing.nominal.locate(point[0], point[1], point[2], found, REACH * width)) continue;
    pairing.hints[k] = found.triangle;
    if (!(pairing.isChosenOnly && found.onRim)) addPair(equations, pairing, point, found, width);
  }
  return equations;
}

interface Equations {
  readonly stiffness: Float64Array;
  readonly pull: Float64Array;
  weights: number;
}

const row = new Float64Array(6);

function addPair(
  equations: Equations,
  { nominal, centre, radius }: Pairing,
  point: Vec3,
  found: Located,
  width: number,
): void {
  const { stiffness, pull } = equations;
  const { normals } = nominal.topology;
  const { triangle, offset } = found;
  // Beside an edge, the distance grows straight away from the edge.
  const isBeside = found.edges !== 0 && Math.abs(offset) > 1e-9 * radius;
  row[0] = isBeside ? found.dx / offset : normals[3 * triangle];
  row[1] = isBeside ? found.dy / offset : normals[3 * triangle + 1];
  row[2] = isBeside ? found.dz / offset : normals[3 * triangle + 2];
  const x = (point[0] - centre[0]) / radius;
  const y = (point[1] - centre[1]) / radius;
  const z = (point[2] - centre[2]) / radius;
  row[3] = y * row[2] - z * row[1];
  row[4] = z * row[0] - x * row[2];
  row[5] = x * row[1] - y * row[0];
  const weight = 1 / (1 + (offset / width) ** 2) ** 2;
  equations.weights += weight;
  for (let i = 0; i < 6; i++) {
    pull[i] -= weight * offset * row[i];
    for (let j = 0; j < 6; j++) stiffness[6 * i + j] += weight * row[i] * row[j];
  }
}

/** For each point, from 1 if it lies on the nominal, through a half at the distance `width`, to 0. */
export function closeness(nominal: Nominal, points: readonly Vec3[], back: Pose, width: number): number[] {
  const found = new Located();
  return points.map((measured) => {
    const [x, y, z] = applyPose(back, measured);
    return nominal.locate(x, y, z, found, REACH * width) ? 1 / (1 + found.squared / width ** 2) : 0;
  });
}

export const meanOf = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / (values.length || 1);
