import { sampleEstimate } from '../../model/error-bars.js';
import type { Estimate } from '../../filter/kalman-filter.js';
import type { Patch } from '../../spline/patch.js';

export function gridCsv(estimate: Estimate<Patch>): string {
  const samples = sampleEstimate(estimate);
  const rows = ['x,y,z,sigma'];
  const rounded = (at: number, digits: number): number => Number(samples[at].toPrecision(digits));
  for (let at = 0; at < samples.length; at += 4) {
    rows.push(`${rounded(at, 14)},${rounded(at + 1, 14)},${rounded(at + 2, 14)},${rounded(at + 3, 6)}`);
  }
  return `${rows.join('\n')}\n`;
}
