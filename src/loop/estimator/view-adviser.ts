import type { View } from '../../../drivers/device.js';
import { dividesFaces, type Config } from '../../config/config.js';
import { Centroids } from '../../evidence/centroids.js';
import type { ScanState } from '../../evidence/scan-evidence.js';
import { extent, valueAt } from '../../filter/region.js';
import { clamp, type Vec3 } from '../../linalg/vector.js';
import type { Face } from '../../model/face.js';
import type { Model } from '../../model/model.js';
import { maxGapOf } from '../../plan/stop-rule.js';
import type { Look } from '../../plan/views/footprint.js';
import { ViewPlanner, type ViewChoice } from '../../plan/views/next-view.js';
import { RegionMap } from '../../plan/views/region-map.js';
import type { Survey } from '../../plan/views/sight.js';
import { insideTest, loopsOf } from '../../spline/trim/outline.js';
import { Digitization, type Beginning } from './digitization.js';

export interface Advice {
  /** Missing once the scan is done. */
  readonly next?: View & Pick<ViewChoice, 'cause'>;
  /** Over what has been seen so far. */
  readonly bound95?: number;
}

interface Floor {
  readonly holds: (node: number) => boolean;
  readonly isTable: boolean;
}

/** A node is on the table if it lies within this many of the scanner's sigmas of the table's plane. */
const ON_TABLE = 6;
/** A plane is no table if more than this share of the nodes lie under it, which strays alone do not reach. */
const UNDER_TABLE = 0.02;

/** Fits the scan so far, just as the run will when the scan ends, and says where to look next. */
export class ViewAdviser {
  private readonly map: RegionMap;
  private readonly planner: ViewPlanner;
  /** The run's, as if it had no probe, so that the bound keeps to what was seen. */
  private readonly alone: Config;
  private readonly isGiven?: (x: number, y: number) => boolean;

  constructor(
    private readonly config: Config,
    private readonly beginning: Beginning,
  ) {
    this.map = new RegionMap(config.region);
    this.planner = new ViewPlanner(this.map);
    this.alone = {
      ...config,
      probe: undefined,
      model: { ...config.model, faces: dividesFaces(config) ? 'auto' : 'one' },
    };
    this.isGiven = beginning.outline && insideTest(loopsOf(beginning.outline));
  }

  advise(scans: readonly ScanState[], looks: readonly Look[]): Advice {
    const { config, map, isGiven } = this;
    const heights = this.heightsOf(scans);
    const run = new Digitization(this.alone, this.beginning);
    const { model } = run;
    if (scans.some(({ voxels }) => voxels.records.length > 0)) {
      run.useScans(scans);
      run.settle();
    }
    const maxGap = maxGapOf(model.chart, config.stop.maxGap);
    const floor = isGiven
      ? undefined
      : this.floorOf(model, heights, ON_TABLE * Math.max(...scans.map(({ errors }) => errors.sigma)));
    const survey: Survey = {
      hasPoints: (node) => !Number.isNaN(heights[node]),
      isBeside: (node) => (isGiven ? !isGiven(...map.spot(node)) : floor?.isTable === true && floor.holds(node)),
      maxGap,
    };
    // With a probe, the tolerance is the probe's to meet.
    const tolerance = config.probe || run.outOfReach || !model.spansArea ? undefined : config.stop.tolerance;
    const isShort = tolerance !== undefined && model.bound.bound95 > tolerance;
    // A floor that is not yet known for the table may steer the scan, but not end it.
    const choice =
      (floor?.isTable === false ? this.planner.next(looks, { ...survey, isBeside: floor.holds }) : undefined) ??
      this.planner.next(looks, survey, isShort ? () => this.excessOf(model, tolerance) : undefined);
    return {
      next: choice && { ...this.viewOf(choice, model, heights), cause: choice.cause },
      bound95: model.spansArea ? model.bound.bound95 : undefined,
    };
  }

  /** Of each node's fullest voxel, or NaN. */
  private heightsOf(scans: readonly ScanState[]): Float64Array {
    const { map } = this;
    const [heights, fullest] = [new Float64Array(map.nodes.length).fill(NaN), new Float64Array(map.nodes.length)];
    for (const { voxels } of scans) {
      const { counts, points } = Centroids.of(voxels, map.region);
      counts.forEach((count, k) => {
        const node = map.nodeAt(points[3 * k], points[3 * k + 1]);
        if (count > fullest[node]) [fullest[node], heights[node]] = [count, points[3 * k + 2]];
      });
    }
    return heights;
  }

  /** A plane that lies under all else and reaches the region's edge. The model calls it the table only once it surrounds the part. */
  private floorOf(model: Model, heights: Float64Array, noise: number): Floor | undefined {
    const { map } = this;
    const seen = map.nodes.filter((node) => !Number.isNaN(heights[node]));
    for (const piece of model.topView?.pieces ?? []) {
      if (!piece.face.isPlane && piece.role !== 'table') continue;
      const [x, y] = [valueAt(piece.border.x, 0.5), valueAt(piece.border.y, 0.5)];
      const [z, [i, j, k]] = [piece.heightAt(x, y), piece.normalAt(x, y)];
      const above = (node: number): number => i * (map.xs[node] - x) + j * (map.ys[node] - y) + k * (heights[node] - z);
      const isOn = (node: number): boolean =>
        Math.abs(above(node)) <= noise || (!Number.isNaN(heights[node]) && piece.border.holds(...map.spot(node)));
      const under = seen.filter((node) => !isOn(node) && above(node) < 0).length;
      if (under <= UNDER_TABLE * seen.length && seen.some((node) => map.toEdge(node) < 2 * map.step && isOn(node)))
        return { holds: isOn, isTable: piece.role === 'table' };
    }
    return undefined;
  }

  /** Each face's bound is shared out over its nodes in proportion to their sigmas. */
  private excessOf(model: Model, tolerance: number): Float64Array {
    const { map } = this;
    const excess = new Float64Array(map.nodes.length);
    for (const face of model.partFaces.filter(({ bound }) => bound.bound95 > tolerance)) {
      const variances = excess.map((_, node) => {
        const place = face.chart.locate([...map.spot(node), 0]);
        const isOwn =
          place && Math.max(Math.abs(place.u - 0.5), Math.abs(place.v - 0.5)) <= 0.5 && face.inScope(place.u, place.v);
        return isOwn ? face.estimate.variance(place.u, place.v) : 0;
      });
      const scale = face.bound.bound95 ** 2 / variances.reduce((a, b) => Math.max(a, b));
      variances.forEach(
        (variance, node) => variance > 0 && (excess[node] += Math.max(0, scale * variance - tolerance ** 2)),
      );
    }
    return excess;
  }

  /** Beyond the points, the surface is a wild guess, so a place there takes the height and the normal of the nearest. */
  private viewOf({ at, nearest }: ViewChoice, model: Model, heights: Float64Array): View {
    const { map } = this;
    const { z } = map.region;
    const up: Vec3 = [0, 0, 1];
    if (nearest === undefined) return { point: [...at, z[0] + extent(z) / 2], normal: up };
    const [x, y] = map.spot(nearest);
    const face: Face | undefined = model.topView ? model.topView.pieceAt(x, y)?.face : model.mainFace;
    const place = face?.spansArea ? face.chart.locate([x, y, heights[nearest]]) : undefined;
    if (!face || !place) return { point: [...at, heights[nearest]], normal: up };
    const [u, v] = [clamp(place.u, 0, 1), clamp(place.v, 0, 1)];
    const { surface } = face.estimate;
    return { point: [...at, clamp(surface.point(u, v)[2], ...z)], normal: surface.normal(u, v) };
  }
}
