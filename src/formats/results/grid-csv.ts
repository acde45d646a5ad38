import { significant } from '../significant.js';

/** @param samples x, y, z and sigma of each point. */
export function gridCsv(samples: Float64Array): string {
  const rows = ['x,y,z,sigma'];
  const rounded = (at: number, digits: number): number => significant(samples[at], digits);
  for (let at = 0; at < samples.length; at += 4) {
    rows.push(`${rounded(at, 14)},${rounded(at + 1, 14)},${rounded(at + 2, 14)},${rounded(at + 3, 6)}`);
  }
  return `${rows.join('\n')}\n`;
}
