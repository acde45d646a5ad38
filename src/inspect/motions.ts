import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { along, cross, dot, norm, scale, subtract, unit, type Vec3 } from '../linalg/vector.js';
import { IDENTITY, stepPose, type Pose } from './pose.js';

interface Place {
  readonly point: Vec3;
  readonly normal: Vec3;
  /** Its triangle's normal. How far the two differ tells what a mesh can resolve. */
  readonly facet?: Vec3;
  readonly area?: number;
}

/** A motion that moves the surface along its normals by under a thousandth of itself, RMS, is undetermined. */
const UNDETERMINED = 1e-3 ** 2;

/** The eigenvectors of a symmetric matrix, from the least eigenvalue up. */
export function eigenvectors(symmetric: Matrix): number[][] {
  return new EigenvalueDecomposition(symmetric, { assumeSymmetric: true }).eigenvectorMatrix.transpose().to2DArray();
}

const weigh = (matrix: Matrix, v: readonly number[]): number =>
  v.reduce((sum, a, i) => sum + a * v.reduce((row, b, j) => row + b * matrix.get(i, j), 0), 0);

/**
 * The rigid motions that places on a shape determine, and those that they do not. A motion is six lengths: a shift,
 * and a rotation vector about `centre` times `radius`.
 */
export class Motions {
  readonly centre: Vec3;
  /** The places' RMS distance from the centre. */
  readonly radius: number;
  /** An orthonormal basis of the motions that can be fitted. */
  readonly determined: readonly (readonly number[])[];
  /** The others, in words, such as "sliding along z". */
  readonly held: readonly string[];

  constructor(places: readonly Place[]) {
    const total = places.reduce((sum, { area = 1 }) => sum + area, 0);
    this.centre = places.reduce<Vec3>((sum, { point, area = 1 }) => along(sum, point, area / total), [0, 0, 0]);
    const squares = places.reduce(
      (sum, { point, area = 1 }) => sum + area * norm(subtract(point, this.centre)) ** 2,
      0,
    );
    this.radius = Math.sqrt(squares / total) || 1;
    // What the facets alone would seem to determine, such as the turn of a meshed cylinder, is taken off.
    const sums = new Float64Array(36);
    for (const { point, normal, facet = normal, area = 1 } of places) {
      const [row, error] = [this.fullRow(point, normal), this.fullRow(point, subtract(facet, normal))];
      for (let i = 0; i < 6; i++)
        for (let j = 0; j < 6; j++) sums[6 * i + j] += (area / total) * (row[i] * row[j] - error[i] * error[j]);
    }
    const stiffness = Matrix.from1DArray(6, 6, sums);
    const motions = eigenvectors(stiffness);
    this.determined = motions.filter((motion) => weigh(stiffness, motion) > UNDETERMINED);
    this.held = this.name(motions.slice(0, 6 - this.determined.length));
  }

  /** How far each determined motion moves the surface outward at a place. */
  row(point: Vec3, normal: Vec3): number[] {
    const full = this.fullRow(point, normal);
    return this.determined.map((motion) => motion.reduce((sum, value, k) => sum + value * full[k], 0));
  }

  /** The shape's motion, in its own frame, for an amount of each determined motion. */
  step(amounts: ArrayLike<number>): Pose {
    const sum = (k: number): number => this.determined.reduce((all, motion, j) => all + amounts[j] * motion[k], 0);
    return stepPose([sum(0), sum(1), sum(2)], scale([sum(3), sum(4), sum(5)], 1 / this.radius), this.centre);
  }

  private fullRow(point: Vec3, normal: Vec3): number[] {
    return [...normal, ...scale(cross(subtract(point, this.centre), normal), 1 / this.radius)];
  }

  private name(held: number[][]): string[] {
    if (held.length === 0) return [];
    // Recombined so that the slides, which have no turn in them, come apart from the rest.
    const basis = new Matrix(held);
    const turning = basis.subMatrix(0, held.length - 1, 3, 5);
    const parts = new Matrix(eigenvectors(turning.mmul(turning.transpose())))
      .mmul(basis)
      .to2DArray()
      .map(([x, y, z, a, b, c]): [Vec3, Vec3] => [
        [x, y, z],
        [a, b, c],
      ]);
    const slides = parts.filter(([, turn]) => norm(turn) < 0.05).map(([shift]) => shift);
    const turns = parts.filter(([, turn]) => norm(turn) >= 0.05).map(([, turn]) => turn);
    return [
      ...squared(slides).map((direction) => `sliding along ${directionName(direction)}`),
      ...squared(turns).map((axis) => `turning about ${directionName(axis)}`),
    ];
  }
}

/** Directions that span the same line, plane or space, and lie as near to the axes as they can. */
function squared(directions: readonly Vec3[]): readonly Vec3[] {
  if (directions.length !== 2) return directions.length > 2 ? IDENTITY.rotation : directions.map(unit);
  const normal = unit(cross(directions[0], directions[1]));
  const axis = IDENTITY.rotation.reduce((a, b) => (Math.abs(dot(b, normal)) < Math.abs(dot(a, normal)) - 1e-3 ? b : a));
  const first = unit(along(axis, normal, -dot(axis, normal)));
  return [first, cross(normal, first)];
}

function directionName(direction: Vec3): string {
  const most = [0, 1, 2].reduce((a, b) => (Math.abs(direction[b]) > Math.abs(direction[a]) ? b : a));
  if (Math.abs(direction[most]) > 0.9999) return 'xyz'[most];
  return `(${direction.map((value) => Number((value * Math.sign(direction[most])).toFixed(2))).join(', ')})`;
}
