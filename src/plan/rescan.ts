import type { Coverage } from '../evidence/coverage.js';
import type { Estimate } from '../filter/kalman-filter.js';
import { valueAt, type Interval, type Region } from '../filter/region.js';
import { findScanGaps } from '../evidence/scan-gaps.js';

/** A box in work coordinates that is worth scanning again. */
export interface RescanPlace {
  readonly x: Interval;
  readonly y: Interval;
  /** The largest standard deviation in it. */
  readonly sigma: number;
  /** `hole`: the scanner saw nothing there. `uncertain`: it saw too little, or shape that is too sharp for the net. */
  readonly cause: 'hole' | 'uncertain';
}

/** A place is uncertain if its sigma is this many times the median, over at least this share of the region. */
const [UNCERTAIN, SMALLEST] = [3, 0.002];
const MOST = 10;

/** The holes in a scan and the places where its surface is least sure, worst first. */
export function placesToRescan(estimate: Estimate, coverage: Coverage, region: Region): RescanPlace[] {
  const { columns, rows } = coverage;
  const even = (nodes: number): Float64Array => Float64Array.from({ length: nodes }, (_, k) => k / (nodes - 1));
  const sigmas = estimate.varianceLattice(even(columns), even(rows)).map(Math.sqrt);
  const limit = UNCERTAIN * sigmas.toSorted()[sigmas.length >> 1];
  const gaps = findScanGaps(coverage);
  const inHole = (node: number): boolean => {
    const { u, v } = coverage.place(node);
    return gaps.some((gap) => gap.contains(u, v));
  };
  const open = new Set([...sigmas.keys()].filter((node) => sigmas[node] > limit || inHole(node)));

  const places: RescanPlace[] = [];
  for (const seed of open) {
    const nodes = new Set([seed]);
    for (const node of nodes) {
      open.delete(node);
      for (const other of coverage.neighbours(node)) if (open.has(other)) nodes.add(other);
    }
    const cause = [...nodes].some(inHole) ? 'hole' : 'uncertain';
    if (cause === 'uncertain' && nodes.size < SMALLEST * sigmas.length) continue;
    const around = (side: Interval, key: 'u' | 'v', count: number): Interval => {
      const shares = [...nodes].map((node) => coverage.place(node)[key]);
      const [low, high] = [Math.min(...shares) - 1 / count, Math.max(...shares) + 1 / count];
      return [valueAt(side, Math.max(0, low)), valueAt(side, Math.min(1, high))];
    };
    const sigma = Math.max(...[...nodes].map((node) => sigmas[node]));
    places.push({ x: around(region.x, 'u', columns), y: around(region.y, 'v', rows), sigma, cause });
  }
  return places.sort((a, b) => b.sigma - a.sigma).slice(0, MOST);
}
