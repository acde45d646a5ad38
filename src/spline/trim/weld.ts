import { isClosed, polesOf } from '../closed.js';
import type { Mesh } from './mesh.js';
import type { Patch } from '../patch.js';

/** The mesh of a closed patch with one vertex for each place on its seam and for each pole, so that it has no slit. */
export function welded(patch: Patch, mesh: Mesh): Mesh {
  if (!isClosed(patch)) return mesh;
  const { u: round, v: along } = patch;
  const poles = [along.start, along.end].filter((_, end) => polesOf(patch)[end]);
  const [shared, parameters] = [new Map<string, number>(), [] as number[]];
  const numbers = Uint32Array.from({ length: mesh.parameters.length / 2 }, (_, vertex) => {
    const [u, v] = mesh.parameters.subarray(2 * vertex, 2 * vertex + 2);
    const key = u === round.start || u === round.end || poles.includes(v) ? along.shareOf(v).toFixed(9) : undefined;
    const number = (key === undefined ? undefined : shared.get(key)) ?? parameters.push(u, v) / 2 - 1;
    if (key !== undefined) shared.set(key, number);
    return number;
  });
  const triangles: number[] = [];
  for (let at = 0; at < mesh.triangles.length; at += 3) {
    const [a, b, c] = Array.from(mesh.triangles.subarray(at, at + 3), (vertex) => numbers[vertex]);
    if (a !== b && b !== c && c !== a) triangles.push(a, b, c);
  }
  return { parameters: Float64Array.from(parameters), triangles: Uint32Array.from(triangles) };
}
