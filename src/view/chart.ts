import type { Trace } from '../evidence/trace.js';
import { ticks } from './figures.js';
import { markup, type Markup } from './markup.js';

export type XY = readonly [x: number, y: number];

export interface Axes {
  readonly size: XY;
  readonly labels: readonly [x: string, y: string];
  /** The points that have to fit. */
  readonly extent: readonly XY[];
  readonly logarithmic?: boolean;
}

export interface Plotter {
  readonly at: (point: XY) => XY;
  readonly line: (points: readonly XY[], kind: string) => Markup;
  readonly dots: (points: readonly XY[], kind: string, radius: number) => Markup[];
}

const [LEFT, RIGHT, TOP, BOTTOM] = [48, 12, 22, 32];

/** An SVG with axes and a grid. Its looks come from the page's style sheet. */
export function chart(
  { size: [width, height], labels, extent, logarithmic = false }: Axes,
  draw: (plot: Plotter) => Markup,
): Markup {
  const warp = (y: number): number => (logarithmic ? Math.log(y) : y);
  const [[x0, x1], [low, high]] = [0, 1]
    .map((axis) => Float64Array.from(extent, (point) => point[axis]).sort())
    .map((side) => [side[0], side[side.length - 1]]);
  const [y0, y1] = logarithmic
    ? [low / 1.4, high * 1.4]
    : [low - 0.05 * (high - low || 1), high + 0.05 * (high - low || 1)];
  const at = ([x, y]: XY): XY => [
    LEFT + ((width - LEFT - RIGHT) * (x - x0)) / (x1 - x0 || 1),
    height - BOTTOM - ((height - TOP - BOTTOM) * (warp(y) - warp(y0))) / (warp(y1) - warp(y0)),
  ];
  const plot: Plotter = {
    at,
    line: (points, kind) =>
      markup`<path class="${kind}" d="${points.map(at).map(([x, y], k) => markup`${k > 0 ? 'L' : 'M'}${x} ${y}`)}"/>`,
    dots: (points, kind, radius) =>
      points.map(at).map(([x, y]) => markup`<circle class="${kind}" cx="${x}" cy="${y}" r="${radius}"/>`),
  };
  const across = ticks(y0, y1, 5, logarithmic).map(
    (y) =>
      markup`${plot.line(
        [
          [x0, y],
          [x1, y],
        ],
        'grid',
      )}<text x="${LEFT - 6}" y="${at([x0, y])[1] + 4}" text-anchor="end">${String(y)}</text>`,
  );
  const counts = extent.every(([x]) => Number.isInteger(x));
  const along = ticks(x0, x1, counts ? Math.min(width / 70, x1 - x0) : width / 70).map(
    (x) => markup`<text x="${at([x, y0])[0]}" y="${height - BOTTOM + 15}" text-anchor="middle">${String(x)}</text>`,
  );
  return markup`<svg class="chart" xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" role="img" aria-label="${labels[1]} against ${labels[0]}">
${across}${along}${plot.line(
    [
      [x0, y0],
      [x1, y0],
    ],
    'axis',
  )}<text x="4" y="12">${labels[1]}</text>
<text x="${width - RIGHT}" y="${height - 3}" text-anchor="end">${labels[0]}</text>${draw(plot)}</svg>`;
}

/** The error bound against touches, with the tolerance. `now` marks one touch. */
export function convergenceChart(
  history: Trace['history'],
  units: string,
  size: XY,
  tolerance?: number,
  now = Infinity,
): Markup {
  const points = history.filter(([, bound]) => bound > 0);
  const last = Math.max(10, points.at(-1)?.[0] ?? 0);
  const level = tolerance ?? points.at(0)?.[1] ?? 1;
  const limit: XY[] = [
    [0, level],
    [last, level],
  ];
  return chart(
    { size, labels: ['touches', `95% bound, ${units}`], extent: [...points, ...limit], logarithmic: true },
    ({ at, line, dots }) => {
      const [x, y] = at(limit[0]);
      const goal =
        tolerance !== undefined &&
        markup`${line(limit, 'limit')}<text class="limit-label" x="${x + 4}" y="${y - 5}">tolerance</text>`;
      return markup`${goal}${line(points, 'series')}${dots(points.filter(([touches]) => touches <= now).slice(-1), 'now', 3.5)}`;
    },
  );
}
