import { extname } from 'node:path';
import { planeChart } from '../model/plane-chart.js';
import { startFrom } from '../model/start.js';
import { crop } from '../fit/cloud-filters.js';
import { fitSurface } from '../fit/fit-surface.js';
import { inUnits } from '../formats/cad/export-surface.js';
import { readCloud } from '../formats/clouds/read-cloud.js';
import { readSurface } from '../formats/results/read-surface.js';
import { MILLIMETRES } from '../formats/units.js';
import type { Config } from '../config/config.js';
import type { Patch } from '../spline/patch.js';

/** The surface that `model.start` names: a saved one, or the fit of a scan by `model.method`. */
export async function loadStart({ model: { start, method }, units, region }: Config): Promise<Patch | undefined> {
  if (start === undefined) return undefined;
  let patch: Patch;
  if (extname(start).toLowerCase() === '.json') patch = inUnits(readSurface(start), units).surface;
  else {
    const cloud = await readCloud(start);
    const points = cloud.points.map((value) => (value * MILLIMETRES[cloud.units ?? units]) / MILLIMETRES[units]);
    patch = fitSurface(crop(points, region), { method, up: 'z', inPlace: true }).estimate.surface;
  }
  // One that does not fit the region is refused now, before a journal is touched.
  startFrom(patch, planeChart(region), [8, 8]);
  return patch;
}
