import { latticeShape } from '../../filter/field.js';
import { extent, type Region } from '../../filter/region.js';
import type { Nominal } from '../../inspect/nominal.js';
import { applyPose, invertPose, type Pose } from '../../inspect/pose.js';
import type { Placing } from '../../inspect/probing/placing.js';
import { along, norm, pointAt, subtract, type Vec3 } from '../../linalg/vector.js';
import { nodesAround, placeOf, type Terrain } from '../../motion/terrain.js';

/** Lattice steps along the region's longer side. */
const STEPS = 48;
/** The part may have slid by this many sigmas. */
const SLID = 2.5;

/** A part's heights as its nominal and its pose give them. Each node has the highest that may stand around it. */
export class NominalTerrain {
  private readonly lattice: Terrain;
  /** The highest point of the nominal over each square of half a step, in the nominal's frame. */
  private readonly peaks: Vec3[];
  private readonly step: number;
  private shaped?: { readonly placing: Placing; readonly slid: number; readonly terrain: Terrain };

  constructor(nominal: Nominal, placement: Pose, region: Region) {
    const [columns, rows] = latticeShape(STEPS, extent(region.x) / extent(region.y));
    const clearances = new Float64Array(columns * rows).fill(Infinity);
    this.lattice = { region, columns, rows, heights: clearances, sigmas: clearances, clearances, isModelled: true };
    this.step = Math.max(extent(region.x) / (columns - 1), extent(region.y) / (rows - 1));
    this.peaks = peaksOf(nominal, placement, Math.max(this.step / 2, nominal.size / 400));
  }

  noteTouch([x, y]: Vec3): void {
    const { lattice } = this;
    for (let node = 0; node < lattice.clearances.length; node++) {
      const [atX, atY] = placeOf(lattice, node);
      lattice.clearances[node] = Math.min(lattice.clearances[node], Math.sqrt((atX - x) ** 2 + (atY - y) ** 2));
    }
  }

  /** It is worked out again only when the pose or the doubt in it has changed by a share of a step. */
  at(placing: Placing): Terrain {
    const { shaped, step, lattice, peaks } = this;
    const slid = SLID * placing.mostSideways;
    if (shaped && placing.movedFrom(shaped.placing) + Math.abs(slid - shaped.slid) < 0.1 * step) return shaped.terrain;
    const heights = new Float64Array(lattice.clearances.length).fill(NaN);
    const sigmas = new Float64Array(heights.length);
    for (const peak of peaks) {
      const [x, y, z] = applyPose(placing.pose, peak);
      const sigma = Math.hypot(placing.sigmaAlong(peak, placing.pose.rotation[2]), placing.form, 0.05 * step);
      for (const node of nodesAround(lattice, x, y, slid + step / 2))
        if (!(heights[node] >= z)) [heights[node], sigmas[node]] = [z, sigma];
    }
    return (this.shaped = { placing, slid, terrain: { ...lattice, heights, sigmas } }).terrain;
  }
}

/** Every triangle is walked, so that a pin or a rib that is thinner than the pitch is not missed. */
function peaksOf({ mesh, topology }: Nominal, placement: Pose, pitch: number): Vec3[] {
  const highest = new Map<number, Vec3>();
  const placed = Array.from({ length: mesh.points.length / 3 }, (_, k) =>
    applyPose(placement, pointAt(mesh.points, k)),
  );
  const note = (point: Vec3): void => {
    const key = Math.floor((point[0] - placed[0][0]) / pitch) * 4096 + Math.floor((point[1] - placed[0][1]) / pitch);
    if (!((highest.get(key)?.[2] ?? -Infinity) >= point[2])) highest.set(key, point);
  };
  placed.forEach(note);
  for (let k = 0; k < topology.areas.length; k++) {
    const [a, b, c] = [0, 1, 2].map((j) => placed[mesh.triangles[3 * k + j]]);
    const stepsOver = (from: Vec3, to: Vec3): number => Math.ceil(norm(subtract(to, from)) / pitch);
    const rungs = Math.max(stepsOver(a, b), stepsOver(a, c));
    for (let i = 1; i <= rungs && rungs > 1; i++) {
      const [from, to] = [b, c].map((end) => along(a, subtract(end, a), i / rungs));
      const steps = Math.max(1, stepsOver(from, to));
      for (let j = 0; j <= steps; j++) note(along(from, subtract(to, from), j / steps));
    }
  }
  const back = invertPose(placement);
  return [...highest.values()].map((point) => applyPose(back, point));
}
