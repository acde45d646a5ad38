import { Lattice } from '../evidence/lattice.js';
import { aspectOf } from '../filter/chart.js';
import type { Interval } from '../filter/region.js';
import { clamp } from '../linalg/vector.js';
import type { Face } from '../model/face.js';

/** A box in work coordinates that is worth scanning again. */
export interface RescanPlace {
  readonly x: Interval;
  readonly y: Interval;
  /** Only for a part that was scanned round an axis. */
  readonly z?: Interval;
  /** The largest standard deviation in it. */
  readonly sigma: number;
  /** `hole`: the scanner saw nothing there. `uncertain`: it saw too little, or shape that is too sharp for the net. */
  readonly cause: 'hole' | 'uncertain';
}

/** A place is uncertain if its sigma is this many times the median, over at least this share of the region. */
const [UNCERTAIN, SMALLEST] = [3, 0.002];
const MOST = 10;

/** The holes in a scan and the places where its surface is least sure, worst first. */
export const placesToRescan = (faces: readonly Face[]): RescanPlace[] =>
  faces
    .flatMap(placesOn)
    .sort((a, b) => b.sigma - a.sigma)
    .slice(0, MOST);

function placesOn(face: Face): RescanPlace[] {
  const { estimate, chart } = face;
  const lattice = new Lattice(aspectOf(chart));
  const { columns, rows } = lattice;
  const even = (nodes: number): Float64Array => Float64Array.from({ length: nodes }, (_, k) => k / (nodes - 1));
  const sigmas = estimate.varianceLattice(even(columns), even(rows)).map(Math.sqrt);
  const isOwn = (node: number): boolean => {
    const { u, v } = lattice.place(node);
    return face.trim?.holds(u, v) ?? true;
  };
  const own = sigmas.filter((_, node) => isOwn(node)).sort();
  const limit = UNCERTAIN * own[own.length >> 1];
  const gaps = face.holes();
  const inHole = (node: number): boolean => {
    const { u, v } = lattice.place(node);
    return gaps.some((gap) => gap.contains(u, v));
  };
  const open = new Set([...sigmas.keys()].filter((node) => (sigmas[node] > limit && isOwn(node)) || inHole(node)));

  const places: RescanPlace[] = [];
  for (const seed of open) {
    const nodes = new Set([seed]);
    for (const node of nodes) {
      open.delete(node);
      for (const other of lattice.neighbours(node)) if (open.has(other)) nodes.add(other);
    }
    const cause = [...nodes].some(inHole) ? 'hole' : 'uncertain';
    if (cause === 'uncertain' && nodes.size < SMALLEST * sigmas.length) continue;
    const corners = [...nodes].flatMap((node) => {
      const { u, v } = lattice.place(node);
      return [-1, 1].flatMap((i) =>
        [-1, 1].map((j) => estimate.surface.point(clamp(u + i / columns, 0, 1), clamp(v + j / rows, 0, 1))),
      );
    });
    const [x, y] = [0, 1].map((axis): Interval => {
      const sorted = Float64Array.from(corners, (corner) => corner[axis]).sort();
      return [sorted[0], sorted[sorted.length - 1]];
    });
    const sigma = Math.max(...[...nodes].map((node) => sigmas[node]));
    places.push({ x, y, sigma, cause });
  }
  return places;
}
