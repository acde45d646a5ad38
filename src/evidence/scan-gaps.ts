import type { Coverage } from './coverage.js';
import type { Interval } from '../filter/region.js';
import type { Mask } from '../filter/variance-peak.js';

/** A hole in the scan: the rectangle around it in (u, v), and the hole itself. */
export interface ScanGap {
  readonly u: Interval;
  readonly v: Interval;
  readonly contains: Mask;
}

/** A hole reaches at least this many times further from the points than the places between them do. */
const DEPTH = 3;

/** Finds the holes: areas much further from any point than the scan's own spacing explains. */
export function findScanGaps(coverage: Coverage): ScanGap[] {
  const { rows, columns } = coverage;
  const isOwn = (node: number): boolean => {
    const { u, v } = coverage.place(node);
    return coverage.trim?.holds(u, v) ?? true;
  };
  const clearances = coverage.clearances().map((clearance, node) => (isOwn(node) ? clearance : 0));

  // Clearance peaks once in each mesh of a sparse scan. A dense one leaves whole areas at zero.
  const peaks = clearances
    .filter(
      (clearance, node) => isOwn(node) && coverage.neighbours(node).every((other) => clearances[other] <= clearance),
    )
    .sort();
  const spacing = Math.max(peaks[peaks.length >> 1], 0.7 * coverage.step);

  const gaps: ScanGap[] = [];
  const taken = new Set<number>();
  clearances.forEach((depth, seed) => {
    if (depth < DEPTH * spacing || taken.has(seed)) return;
    const nodes = new Set([seed]);
    for (const node of nodes) {
      taken.add(node);
      for (const other of coverage.neighbours(node)) if (clearances[other] > spacing) nodes.add(other);
    }
    const places = [...nodes].map((node) => coverage.place(node));
    const around = (shares: number[], margin: number): Interval => [
      Math.max(0, Math.min(...shares) - margin),
      Math.min(1, Math.max(...shares) + margin),
    ];
    gaps.push({
      u: around(
        places.map(({ u }) => u),
        0.49 / (columns - 1),
      ),
      v: around(
        places.map(({ v }) => v),
        0.49 / (rows - 1),
      ),
      contains: (u, v) => nodes.has(coverage.node(u, v)),
    });
  });
  return gaps;
}
