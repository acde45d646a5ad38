import { scannersOf, type Config } from '../../config/config.js';
import { extent } from '../../filter/region.js';
import { PatchCloud } from '../../fit/cloud/patch-cloud.js';
import { layeredShare } from '../../fit/cloud/layers.js';
import { brief } from '../../formats/message-numbers.js';
import type { Model } from '../../model/model.js';
import { turntableOf } from '../scan-intake.js';
import type { ModelReport } from './digitization.js';

/** A turntable is doubted if its points lie this many times their sigma from the surface. */
const SCATTERED = 1.3;
/** Folds are looked for if the surface misses some shape, or this share of the points. */
const MANY_REJECTED = 0.02;

/** What a scan's points say about the set-up that made them. */
export function scanWarnings(config: Config, model: Model, report: ModelReport, isRound: boolean): string[] {
  const scanners = scannersOf(config);
  if (scanners.length === 0) return [];
  const layered = foldedShare(model, report);
  if (layered > 0) {
    const advice = isRound
      ? 'Check profile.turntable.centre, since a wrong one parts two views of one place, or crop the region to one wall.'
      : 'If the part goes round an axis, scan it on a turntable with no probe, or run with --record and then use fit --wrap.';
    const where = isRound ? 'round the axis' : 'as seen from above';
    return [
      `About ${Math.round(100 * layered)}% of the scan has more than one sheet ${where}, and one surface cannot follow that. ${advice}`,
    ];
  }
  const sigma = Math.max(...scanners.map((scanner) => scanner.sigma));
  if (!turntableOf(config) || report.rms < SCATTERED * sigma) return [];
  return [
    `The points scatter by ${brief(Math.sqrt(report.rms ** 2 - sigma ** 2))} ${config.units} beyond the scanner's sigma. ` +
      'If the turntable shows a place twice, a centre that is wrong by that much or more does this, so check ' +
      'profile.turntable. Otherwise the sigma is too small, or the part is sharper than the net.',
  ];
}

function foldedShare({ scans, region, division }: Model, { misfit, scanners }: ModelReport): number {
  const isSuspect = misfit > 0 || scanners.some(({ points, rejected }) => rejected > MANY_REJECTED * points);
  if (division || !isSuspect) return 0;
  const corner = [region.x[0], region.y[0], 0];
  const all = new Float64Array(scans.reduce((sum, { centroids }) => sum + centroids.points.length, 0));
  let length = 0;
  for (const { centroids } of scans) for (const value of centroids.points) all[length] = value - corner[length++ % 3];
  return all.length > 0 ? layeredShare(new PatchCloud(all, extent(region.x), extent(region.y))) : 0;
}
