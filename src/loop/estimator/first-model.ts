import { scannersOf, type Config } from '../../config/config.js';
import type { Chart } from '../../filter/chart.js';
import { Net, netSizeFor } from '../../filter/net.js';
import { LARGEST_NET, LARGEST_SCAN_NET } from '../../model/face-settings.js';
import { Model } from '../../model/model.js';
import { startFrom } from '../../model/start.js';
import type { Patch } from '../../spline/patch.js';

/** Cells a side of the first net. */
const FIRST_SPANS = 10;

/** The model of a run that has measured nothing yet. */
export function firstModel(config: Config, chart: Chart, maxGap: number, start?: Patch): Model {
  const { region, probe, stop, plan, model } = config;
  const known = start && startFrom(start, chart, model.net);
  const settings = {
    net: known ? known.net : Net.uniform(model.net ?? netSizeFor(FIRST_SPANS, chart.width, chart.height)),
    // The start may have been fitted to the very points that a scanner now sends, and those must not count twice.
    mean: scannersOf(config).length > 0 ? undefined : known,
    largestNet: model.net ? undefined : probe ? LARGEST_NET : LARGEST_SCAN_NET,
    missReach: maxGap / 2,
    // With no probe to come, a face is trimmed around its holes.
    maxGap: probe && maxGap,
    // A grid that is cut to a budget has no touch to spare.
    repeats: plan.strategy !== 'grid' || stop.maxTouches === undefined,
  };
  return new Model(region, settings, chart);
}
