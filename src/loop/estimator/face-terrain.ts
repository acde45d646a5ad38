import { Lattice } from '../../evidence/lattice.js';
import type { BallTouch } from '../../evidence/touch-evidence.js';
import { aspectOf } from '../../filter/chart.js';
import { latticeShape } from '../../filter/field.js';
import { extent, valueAt, type Region } from '../../filter/region.js';
import type { Mask } from '../../filter/variance-peak.js';
import type { TopView } from '../../model/divided/top-view.js';
import type { Face } from '../../model/face.js';
import { nodesAround, type Terrain } from '../../motion/terrain.js';
import { dropOnto } from '../../spline/height-map.js';

/** The heights that motion goes by have about the square of this many cells. */
const STEPS = 32;
/** A divided part has finer ones, since a step spoils the cells beside it. */
const DIVIDED_STEPS = 64;

/**
 * The faces of a divided part as seen from above. A node beside a step keeps its own face's height, and its sigma lets
 * the part rise to the higher side.
 */
export function terrainOfFaces(view: TopView): Terrain {
  const { region } = view;
  const [columns, rows] = latticeShape(DIVIDED_STEPS, extent(region.x) / extent(region.y));
  const nodes = view.lattice(columns, rows).map(({ x, y, own, lowest, highest, sigma, clearance, isHeld }) => {
    const height = isHeld ? own : lowest;
    const isAbsent = !isHeld && view.causeAt(x, y) === 'miss';
    return { height: isAbsent ? NaN : height, sigma: sigma + (highest - height) / 3, clearance };
  });
  const [heights, sigmas, clearances] = (['height', 'sigma', 'clearance'] as const).map((key) =>
    Float64Array.from(nodes, (node) => node[key]),
  );
  return { region, columns, rows, heights, sigmas, clearances };
}

/**
 * The terrain with what the touches on no face have met, which may be a pin or a rib that stands above all faces.
 * Each speaks for the nodes of the cells under its ball.
 */
export function withTouches(terrain: Terrain, balls: readonly BallTouch[]): Terrain {
  const [heights, sigmas] = [terrain.heights.slice(), terrain.sigmas.slice()];
  for (const { centre, tipRadius } of balls) {
    const top = centre[2] - tipRadius;
    for (const node of nodesAround(terrain, centre[0], centre[1], 0))
      if (!(heights[node] + 3 * sigmas[node] >= top)) [heights[node], sigmas[node]] = [top, tipRadius / 3];
  }
  return { ...terrain, heights, sigmas };
}

/** A face as seen from above, whatever its chart. Where it has no surface, the part may reach the region's top. */
export function terrainOf(face: Face, region: Region, keptOut: Mask): Terrain {
  const { estimate, chart } = face;
  const [columns, rows] = latticeShape(STEPS, extent(region.x) / extent(region.y));
  const [us, vs] = [columns, rows].map((count) => Float64Array.from({ length: count }, (_, k) => k / (count - 1)));
  const variances = estimate.varianceLattice(us, vs);
  const [lattice, toPoint] = [new Lattice(aspectOf(chart)), face.clearances()];
  const heights = new Float64Array(variances.length).fill(region.z[1]);
  const sigmas = new Float64Array(variances.length);
  const clearances = new Float64Array(variances.length).fill(Infinity);
  for (let node = 0; node < heights.length; node++) {
    const [x, y] = [valueAt(region.x, us[Math.floor(node / rows)]), valueAt(region.y, vs[node % rows])];
    const guess = chart.locate([x, y, valueAt(region.z, 0.5)]) ?? { u: 0.5, v: 0.5 };
    const hit = dropOnto(estimate.surface, x, y, guess.u, guess.v);
    if (!hit) continue;
    const { u, v } = hit;
    heights[node] = face.inScope(u, v) || keptOut(u, v) ? hit.z : NaN;
    sigmas[node] = Math.sqrt(variances[Math.round(u * (columns - 1)) * rows + Math.round(v * (rows - 1))]);
    clearances[node] = toPoint[lattice.node(u, v)];
  }
  return { region, columns, rows, heights, sigmas, clearances };
}
