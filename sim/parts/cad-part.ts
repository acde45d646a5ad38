import { meshPart } from '../mesh-part.js';
import type { Part, Range, Solid, TrueFace } from '../part.js';
import { cadFace, outlinesOf, type FacedMesh } from './cad-faces.js';
import { distanceToEdges, edgesOf, type Edge } from './edges.js';

/** The table that `bounds` holds on each side, as a share of the model's longer side. */
const MARGIN = 0.12;
const TABLE = -1;

function withTable(solid: Solid, level: number): Solid {
  return {
    distance: (point, limit) => Math.min(Math.max(0, point[2] - level), solid.distance(point, limit)),
    firstContact(from, to, radius) {
      const [start, end] = [from[2] - radius - level, to[2] - radius - level];
      if (start <= 0) return 0;
      const share = solid.firstContact(from, to, radius);
      return end > 0 ? share : Math.min(share ?? 1, start / (start - end));
    },
  };
}

/** A CAD model in its own frame, on a level table under its lowest point. Its true faces are those seen from above. */
export function cadPart(mesh: FacedMesh): Part {
  const model = meshPart(mesh.points, mesh.triangles);
  if (!model) throw new RangeError('A CAD model needs at least one triangle.');
  const [level] = model.bounds.z;
  const margin = MARGIN * Math.max(...[model.bounds.x, model.bounds.y].map(([low, high]) => high - low));
  const [x, y] = [model.bounds.x, model.bounds.y].map(([low, high]): Range => [low - margin, high + margin]);
  const faceAt = (atX: number, atY: number): number => {
    const triangle = model.topTriangle(atX, atY);
    return triangle < 0 ? TABLE : mesh.faceOf[triangle];
  };

  const around = new Map<number, Edge[]>([[TABLE, []]]);
  for (const edge of edgesOf(outlinesOf(mesh), faceAt, 1e-4 * margin, margin / 25)) {
    for (const face of edge.faces) {
      if (!around.get(face)?.push(edge)) around.set(face, [edge]);
    }
  }
  const faces = [...around]
    .sort(([a], [b]) => a - b)
    .map(([face, edges]): TrueFace => {
      const covers = (atX: number, atY: number): boolean => faceAt(atX, atY) === face;
      const beyondEdge = (atX: number, atY: number): number =>
        (covers(atX, atY) ? -1 : 1) * distanceToEdges(edges, atX, atY);
      if (face !== TABLE)
        return { name: `face ${face + 1}`, role: 'part', covers, beyondEdge, ...cadFace(mesh, face, edges) };
      const plane: Pick<TrueFace, 'height' | 'distanceAbove'> = {
        height: () => level,
        distanceAbove: (...point) => point[2] - level,
      };
      return { name: 'table', role: 'table', box: { x, y }, covers, beyondEdge, ...plane };
    });
  return {
    bounds: { x, y, z: model.bounds.z },
    height(atX, atY) {
      const top = model.height(atX, atY);
      return Number.isNaN(top) ? level : top;
    },
    solid: withTable(model.solid, level),
    faces,
  };
}
