import type { Config } from '../../config/config.js';
import { extent } from '../../filter/region.js';
import type { Progress } from '../../loop/report.js';
import { count, figure } from '../../view/figures.js';

/** How far a run has come, in one line. */
export function progressLine({ phase, points, dropped, touches, bound95, next }: Progress, config: Config): string {
  const { units, region, stop } = config;
  // The part lies within the region, so a bound that is wider than that says nothing.
  const isKnown = bound95 !== undefined && bound95 < extent(region.z);
  const bound = isKnown ? `95% bound ${figure(bound95)} ${units}` : 'no bound yet';
  if (next) {
    const place = next.point.map((value) => Number(value.toFixed(3))).join(', ');
    return `scanning  ${count(points)} points  look at ${place}${isKnown ? `  ${bound} so far` : ''}`;
  }
  if (phase === 'scanning')
    return `scanning  ${count(points)} points${dropped > 0 ? `, ${count(dropped)} dropped` : ''}`;
  if (touches === 0) return config.probe ? 'probing' : 'fitting the scan';
  const { tolerance } = stop;
  const isWithin = isKnown && tolerance !== undefined && bound95 <= tolerance;
  const goal = isWithin ? ', checking gaps and edges' : tolerance === undefined ? '' : `, aiming for ${tolerance}`;
  return `probing  ${count(touches)} touches  ${bound}${goal}`;
}
