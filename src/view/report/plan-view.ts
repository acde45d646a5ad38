import type { Mark } from '../../evidence/trace.js';
import { pointAt, subtract, type Vec3 } from '../../linalg/vector.js';
import { loopsOf, type Outline } from '../../spline/trim/outline.js';
import { axesAcross } from '../../spline/plane.js';
import type { XY } from '../chart.js';
import { ticks } from '../figures.js';
import { markup, type Markup } from '../markup.js';
import { rasterize, shaded, type Raster } from '../raster.js';
import { pngUrl } from './png.js';
import type { Sheet } from '../scene.js';

const [LEFT, RIGHT, TOP, BOTTOM] = [46, 10, 20, 36];
/** Around what is drawn, as a share of its longer side. */
const MARGIN = 0.02;
/** Along the longer side of a coloured map. */
const PIXELS = 420;
/** A map is drawn no narrower than this share of its length, so that a long strip can still be read. */
const NARROWEST = 0.15;

/** A sheet as seen down its axis, in SVG, with the part's own coordinates on both axes. */
export class PlanView {
  private readonly across: readonly number[];
  /** From the sheet's origin. */
  private readonly ranges: readonly XY[];
  private readonly size: readonly number[];
  private raster?: Raster;

  /**
   * @param width Of the SVG, in its own units. It is no higher than wide.
   * @param names Of x, y and z.
   */
  constructor(
    private readonly sheet: Sheet,
    private readonly units: string,
    private readonly width: number,
    private readonly names: readonly string[] = ['x', 'y', 'z'],
  ) {
    this.across = axesAcross(sheet.axis);
    const all = [sheet.points, ...sheet.gaps.map(({ points }) => points)];
    const ranges = this.across.map((axis): XY => {
      let [low, high] = [Infinity, -Infinity];
      for (const points of all)
        for (let at = axis; at < points.length; at += 3) {
          low = Math.min(low, points[at]);
          high = Math.max(high, points[at]);
        }
      return [low, high];
    });
    const margin = MARGIN * Math.max(...ranges.map(([low, high]) => high - low));
    this.ranges = ranges.map(([low, high]) => [low - margin, high + margin]);
    const sides = this.ranges.map(([low, high]) => high - low);
    this.size = sides.map((side) => (width - LEFT - RIGHT) * Math.max(NARROWEST, side / Math.max(...sides)));
  }

  /** @param point From the sheet's origin. */
  at(point: Vec3): XY {
    const [s, t] = this.across.map((axis, k) => this.shareOf(k, point[axis]));
    return [s * this.size[0], (1 - t) * this.size[1]];
  }

  svg(label: string, content: Markup): Markup {
    const { sheet, size, across, units, names } = this;
    const [xs, ys] = this.ranges.map(([low, high], k) => {
      const from = sheet.origin[across[k]];
      const widest = Math.max(...[low, high].map((end) => Math.abs(from + end).toFixed(0).length));
      return ticks(from + low, from + high, Math.max(2, size[k] / (k === 0 ? 40 + 6 * widest : 45))).map(
        (tick) => [String(tick), size[k] * this.shareOf(k, tick - from)] as const,
      );
    });
    const [width, height] = size;
    const left = Math.max(LEFT + (this.width - LEFT - RIGHT - width) / 2, ...ys.map(([text]) => 10 + 7 * text.length));
    return markup`<svg class="plan" viewBox="${-left} ${-TOP} ${Math.max(this.width, left + width + RIGHT)} ${height + TOP + BOTTOM}" role="img" aria-label="${label}">${content}
<path class="axis" d="M0 0H${width}V${height}H0Z${xs.map(([, x]) => markup`M${x} ${height}v4`)}${ys.map(([, y]) => markup`M0 ${height - y}h-4`)}"/>
${xs.map(([text, x]) => markup`<text x="${x}" y="${height + 16}" text-anchor="middle">${text}</text>`)}
${ys.map(([text, y]) => markup`<text x="-7" y="${height - y + 4}" text-anchor="end">${text}</text>`)}
<text x="${width}" y="${height + 31}" text-anchor="end">${names[across[0]]}, ${units}</text><text x="0" y="-7">${names[across[1]]}, ${units}</text></svg>`;
  }

  /** Colours at the nodes as a picture. Where the sheet lies over itself, the top is seen. */
  image(colourAt: (node: number) => readonly number[]): Markup {
    const { points, triangles } = this.sheet;
    const raster = (this.raster ??= this.rasterized());
    const colours = new Float32Array(points.length);
    for (let node = 0; 3 * node < colours.length; node++) colours.set(colourAt(node), 3 * node);
    const url = pngUrl(raster.columns, raster.rows, shaded(raster, triangles, colours));
    return markup`<image href="${url}" width="${this.size[0]}" height="${this.size[1]}" preserveAspectRatio="none"/>`;
  }

  edges(): Markup {
    const { edges } = this.sheet;
    const steps = Array.from({ length: edges.length / 6 }, (_, k) => {
      const [from, to] = [2 * k, 2 * k + 1].map((end) => this.at(pointAt(edges, end)));
      const goesOn = k > 0 && [0, 1, 2].every((axis) => edges[6 * k + axis] === edges[6 * k - 3 + axis]);
      return markup`${!goesOn && markup`M${from[0]} ${from[1]}`}L${to[0]} ${to[1]}`;
    });
    return markup`<path class="edge" d="${steps}"/>`;
  }

  /** The data of a path around an outline in x and y. */
  around(outline: Outline): Markup[] {
    return loopsOf(outline).map((loop) => {
      const corners = loop.map(([x, y]) => this.at(subtract([x, y, 0], this.sheet.origin)));
      return markup`${corners.map(([x, y], k) => markup`${k > 0 ? 'L' : 'M'}${x} ${y}`)}Z`;
    });
  }

  marks(marks: readonly Mark[]): Markup[] {
    return marks.map(({ state, point }) => {
      const [x, y] = this.at(subtract(point, this.sheet.origin));
      if (state === 'kept' || state === 'miss')
        return markup`<circle class="${state}" cx="${x}" cy="${y}" r="${state === 'kept' ? 1.7 : 3.5}"/>`;
      return markup`<path class="${state}" d="M${x - 2.5} ${y - 2.5}l5 5m0-5l-5 5"/>`;
    });
  }

  private rasterized(): Raster {
    const { points, triangles, axis } = this.sheet;
    const [columns, rows] = this.size.map((side) => Math.ceil((PIXELS * side) / Math.max(...this.size)));
    const corners = new Float64Array(points.length);
    for (let at = 0; at < points.length; at += 3) {
      corners[at] = columns * this.shareOf(0, points[at + this.across[0]]) - 0.5;
      corners[at + 1] = rows * (1 - this.shareOf(1, points[at + this.across[1]])) - 0.5;
      corners[at + 2] = points[at + axis];
    }
    return rasterize(corners, triangles, columns, rows);
  }

  private shareOf(side: number, value: number): number {
    const range = this.ranges[side];
    return (value - range[0]) / (range[1] - range[0]);
  }
}
