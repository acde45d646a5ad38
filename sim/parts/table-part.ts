import type { Part, Range, TrueFace } from '../part.js';
import { layOut, type Design } from './design.js';
import { boxOf, distanceToEdges, edgesOf, pointsOn } from './edges.js';
import { layoutSolid } from './layout-solid.js';

/** In mm. It is more than a face can rise above the samples of it, which lie 1 mm apart and along its edges. */
const HEADROOM = 0.1;

/** A design standing on a table that has no end, with its true faces. */
export function tablePart(design: Design): Part {
  const layout = layOut(design);
  const edges = edgesOf(
    layout.outlines.flatMap(({ curves }) => curves),
    layout.faceAt,
  );
  const height = (x: number, y: number): number => layout.faces[layout.faceAt(x, y)].surface.height(x, y);

  const whole = boxOf(pointsOn(edges));
  const [x, y] = [whole.x, whole.y].map(([low, high]): Range => [
    Math.round(low - design.margin),
    Math.round(high + design.margin),
  ]);
  let [low, high] = [Infinity, -Infinity];
  for (let atX = x[0]; atX <= x[1]; atX++) {
    for (let atY = y[0]; atY <= y[1]; atY++) {
      const z = height(atX, atY);
      low = Math.min(low, z);
      high = Math.max(high, z);
    }
  }
  const faces = layout.faces.map(({ name, surface }, face): TrueFace => {
    const own = edges.filter((edge) => edge.faces.includes(face));
    const rim = pointsOn(own);
    for (const point of rim) high = Math.max(high, surface.height(...point));
    const covers = (atX: number, atY: number): boolean => layout.faceAt(atX, atY) === face;
    return {
      name,
      role: face === 0 ? 'table' : 'part',
      box: face === 0 ? { x, y } : boxOf(rim),
      covers,
      beyondEdge: (atX, atY) => (covers(atX, atY) ? -1 : 1) * distanceToEdges(own, atX, atY),
      height: (atX, atY) => surface.height(atX, atY),
      distanceAbove: (...point) => surface.foot(point)[3],
    };
  });
  return { bounds: { x, y, z: [low, high + HEADROOM] }, height, solid: layoutSolid(layout, edges), faces };
}
