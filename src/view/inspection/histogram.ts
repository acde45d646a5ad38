import type { DeviationMap } from '../../inspect/verdict.js';
import { chart, type XY } from '../chart.js';
import { cssColour } from '../colours.js';
import { markup, type Markup } from '../markup.js';
import type { ZoneScale } from './zone-scale.js';

const BINS = 80;
/** Fewer measured points than this make no curve. */
const LEAST_FOR_CURVE = 1000;

/** The percentage of the values in each bin from -`reach` to `reach`. */
function percentages(values: Float64Array, reach: number): number[] {
  const counts = new Array<number>(BINS).fill(0);
  let total = 0;
  for (const value of values) {
    if (!Number.isNaN(value)) total++;
    if (Math.abs(value) < reach) counts[Math.floor((BINS * (value + reach)) / (2 * reach))]++;
  }
  return counts.map((count) => (100 * count) / (total || 1));
}

/** Bars for the surface's deviation, a line for that of single points, and the zone's edges. */
export function histogram({ deviations, measured }: DeviationMap, scale: ZoneScale, units: string): Markup {
  const reach = 1.15 * deviations.reduce((most, d) => Math.max(most, Math.abs(d) || 0), scale.limit);
  const edge = (bin: number): number => reach * ((2 * bin) / BINS - 1);
  const bars = percentages(deviations, reach);
  const curve = measured.deviations.length < LEAST_FOR_CURVE ? [] : percentages(measured.deviations, reach);
  const top = Math.max(...bars, ...curve);
  const extent: XY[] = [
    [-reach, 0],
    [reach, top],
  ];
  const figure = chart({ size: [860, 230], labels: [`deviation, ${units}`, 'share, %'], extent }, ({ at, line }) => {
    const drawn = bars.map((share, bin) => {
      const [[left, y], [right, base]] = [at([edge(bin), share]), at([edge(bin + 1), 0])];
      // The few places that fail a part must not be too thin to see.
      const height = Math.max(2, base - y);
      const colour = cssColour(scale.colour(edge(bin + 0.5)).map(Math.round));
      return (
        share > 0 &&
        markup`<rect class="axis" stroke-width=".4" x="${left}" y="${base - height}" width="${right - left}" height="${height}" fill="${colour}"/>`
      );
    });
    const limits = (scale.tolerance ? [-scale.limit, scale.limit] : []).map((x) =>
      line(
        [0, top].map((y): XY => [x, y]),
        'limit',
      ),
    );
    const single = curve.map((share, bin): XY => [edge(bin + 0.5), share]);
    return markup`${drawn}${line(single, 'edge')}${limits}`;
  });
  return markup`<figure>${figure}</figure><p class="note">The bars are the surface's deviation, as on the map.
${curve.length > 0 && 'The line is that of single points, with their noise.'} ${scale.tolerance !== undefined && 'The dashed lines are the edges of the zone.'}</p>`;
}
