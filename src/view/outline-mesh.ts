import { meshOnLines, type Mesh } from '../spline/trim/mesh.js';
import { insideTest, loopsOf, type Outline } from '../spline/trim/outline.js';

/** Two triangles for each cell of a lattice, whose nodes run along v first. */
function latticeMesh(us: Float64Array, vs: Float64Array, holds?: (u: number, v: number) => boolean): Mesh {
  const rows = vs.length;
  const parameters = new Float64Array(2 * us.length * rows).map((_, at) =>
    at % 2 === 0 ? us[Math.floor(at / 2 / rows)] : vs[(at >> 1) % rows],
  );
  const triangles: number[] = [];
  for (let i = 0; i < us.length - 1; i++) {
    for (let j = 0, node = i * rows; j < rows - 1; j++, node++) {
      if (holds?.((us[i] + us[i + 1]) / 2, (vs[j] + vs[j + 1]) / 2) === false) continue;
      triangles.push(node, node + rows, node + rows + 1, node, node + rows + 1, node + 1);
    }
  }
  return { parameters, triangles: Uint32Array.from(triangles) };
}

/** Triangles to draw an outline with, or the whole lattice if there is none. */
export function outlineMesh(outline: Outline | undefined, us: Float64Array, vs: Float64Array): Mesh {
  if (!outline) return latticeMesh(us, vs);
  try {
    return meshOnLines(outline, us, vs);
  } catch {
    // Loops that touch or cross have no triangulation, and a picture must not cost a run its results.
    const { parameters, triangles } = latticeMesh(us, vs, insideTest(loopsOf(outline)));
    return {
      parameters: new Float64Array(2 * triangles.length).map((_, at) => parameters[2 * triangles[at >> 1] + (at % 2)]),
      triangles: triangles.map((_, k) => k),
    };
  }
}
