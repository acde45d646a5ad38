import Delaunator from 'delaunator';
import { KEPT_SHOWN, thinned, type ThinnedScan } from '../../evidence/trace.js';
import { applyPose, poseOf } from '../../inspect/pose.js';
import type { Inspected } from '../../inspect/verdict.js';
import { norm, pointAt, subtract, type Vec3 } from '../../linalg/vector.js';
import type { Sheet } from '../scene.js';

/** A triangle with a side of more than this many of the map's reach spans a hole or a gap. */
const LONGEST = 2.6;

/**
 * What a probe has covered of a nominal so far, for drawing.
 * @param specks The map's places, in the machine's frame.
 * @param borders Those of the nominal's faces, in its own frame.
 */
export function deviationSheet(
  { map, result }: Omit<Inspected, 'nominal'>,
  { kept }: ThinnedScan,
  borders: readonly Vec3[],
): Sheet {
  const shown = thinned(map.faces.length, KEPT_SHOWN);
  const [faces, { reach, sigmas }] = [shown.map((k) => map.faces[k]), map];
  const origin: Vec3 = [kept[0], kept[1], kept[2]];
  const points = new Float32Array(3 * faces.length).map((_, at) => kept[at + Math.floor(at / 3)] - origin[at % 3]);
  const numbers = [...new Set(faces)];
  const nodesOf = numbers.map((number) => [...faces.keys()].filter((node) => faces[node] === number));
  const isShort = (a: number, b: number): boolean =>
    norm(subtract(pointAt(points, a), pointAt(points, b))) < LONGEST * reach;
  const triangles = nodesOf.flatMap((nodes) => {
    const corners = new Delaunator(nodes.flatMap((node) => [points[3 * node], points[3 * node + 1]])).triangles;
    return Array.from({ length: corners.length / 3 }, (_, k) => [2, 1, 0].map((j) => nodes[corners[3 * k + j]]))
      .filter(([a, b, c]) => isShort(a, b) && isShort(b, c) && isShort(c, a))
      .flat();
  });
  const pose = poseOf((result.leastSquares ?? result).pose);
  const edges = Float32Array.from(borders.flatMap((end) => subtract(applyPose(pose, end), origin)));
  return {
    ...{ origin, axis: 2, area: faces.length * reach ** 2, points, triangles: Uint32Array.from(triangles) },
    sigmas: Float32Array.from(shown, (k) => sigmas?.[k] ?? 0),
    measured: new Uint8Array(faces.length).fill(1),
    faceOf: faces.map((number) => numbers.indexOf(number)),
    faces: nodesOf.map((nodes) => ({ isTable: false, middle: pointAt(points, nodes[nodes.length >> 1]) })),
    ...{ edges, net: new Float32Array(), gaps: [] },
  };
}
