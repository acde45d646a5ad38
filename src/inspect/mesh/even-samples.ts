import { InputError } from '../../input-error.js';
import { PointIndex } from '../../linalg/point-index.js';
import type { Vec3 } from '../../linalg/vector.js';
import type { Topology } from './topology.js';

export interface MeshSample {
  readonly triangle: number;
  /** The weights of its second and third corner. */
  readonly s: number;
  readonly t: number;
  readonly point: Vec3;
  /** Of the surface that is nearer to it than to the other samples of its face. */
  area: number;
}

const MAX_SAMPLES = 1_000_000;
/** Candidates for each square of the pitch, and the least distance of two samples in pitches: about one to a square stays. */
const [CANDIDATES, APART] = [8, 0.75];
/** The steps of Roberts's low-discrepancy sequence in two dimensions. */
const STEPS = [0.7548776662466927, 0.5698402909980532];

/** The weights of the second and third corner, for a sequence of places that spreads evenly over a triangle. */
export function spreadInTriangle(index: number): [s: number, t: number] {
  const depth = Math.sqrt(((index + 1) * STEPS[0]) % 1);
  const t = depth * (((index + 1) * STEPS[1]) % 1);
  return [depth - t, t];
}

/** A Poisson-disc sampling of each face, the same every time. A face gets at least one sample, however small it is. */
export function evenSamples(topology: Topology, faces: readonly (readonly number[])[], pitch: number): MeshSample[] {
  const areas = faces.map((face) => face.reduce((sum, k) => sum + topology.areas[k], 0));
  if (!(areas.reduce((a, b) => a + b, 0) <= MAX_SAMPLES * pitch ** 2))
    throw new InputError(`A pitch of ${pitch} needs over a million samples of the nominal. Choose a larger one.`);
  return faces.flatMap((face, number) => {
    const count = Math.ceil((CANDIDATES * areas[number]) / pitch ** 2);
    const candidates: MeshSample[] = [];
    let passed = 0;
    for (const triangle of face) {
      for (passed += topology.areas[triangle]; candidates.length + 0.5 < (count * passed) / areas[number];) {
        const [s, t] = spreadInTriangle(candidates.length);
        candidates.push({ triangle, s, t, point: topology.pointIn(triangle, s, t), area: 0 });
      }
    }
    return thinned(topology, candidates, APART * pitch, areas[number] / count);
  });
}

function thinned(topology: Topology, candidates: readonly MeshSample[], apart: number, area: number): MeshSample[] {
  const index = new PointIndex();
  /** Each sample is listed in every cell that comes within `apart` of it, so that a search looks into one. */
  const cells: (MeshSample[] | undefined)[] = [];
  const cell = (value: number): number => Math.floor(value / (2 * apart));
  const nearest = ({ point: [x, y, z], triangle }: MeshSample): MeshSample | undefined => {
    let best: MeshSample | undefined;
    let least = apart * apart;
    for (const other of cells[index.numberOf(cell(x), cell(y), cell(z))] ?? []) {
      const squared = (other.point[0] - x) ** 2 + (other.point[1] - y) ** 2 + (other.point[2] - z) ** 2;
      // The two sides of a thin wall do not stand for each other.
      if (squared >= least || topology.cosine(triangle, other.triangle) <= 0) continue;
      best = other;
      least = squared;
    }
    return best;
  };
  const kept = candidates.filter((candidate) => {
    if (nearest(candidate)) return false;
    const [i, j, k] = candidate.point.map((value) => cell(value - apart));
    for (let side = 0; side < 8; side++)
      (cells[index.numberOf(i + (side & 1), j + ((side >> 1) & 1), k + (side >> 2))] ??= []).push(candidate);
    return true;
  });
  for (const candidate of candidates) (nearest(candidate) ?? candidate).area += area;
  return kept;
}
