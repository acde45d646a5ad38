import type { CurveFit } from '../../fit/fit-curve.js';
import { thinned } from '../../evidence/trace.js';
import { chart, type XY } from '../chart.js';
import { reportDocument } from './document.js';
import { count, figure } from '../figures.js';
import { markup, type Markup } from '../markup.js';
import { shown } from '../verdict.js';

const POINTS_SHOWN = 2000;
const SAMPLES = 800;

export function curveReport(name: string, { curve, report }: CurveFit, points: readonly (readonly number[])[]): string {
  const { rms, tried, interiorKnots } = report;
  const dots = [...thinned(points.length, POINTS_SHOWN)].map((k) => points[k]);
  const lines = curve
    .pieces()
    .map((piece) => [...piece.basis.subdivide(Math.ceil(SAMPLES / curve.basis.spans))].map((t) => piece.point(t)));
  const view = (axis: number): Markup => {
    const flat = (all: readonly (readonly number[])[]): XY[] => all.map((point) => [point[0], point[axis]]);
    const plot = chart(
      { size: [860, 380], labels: ['x', 'xyz'[axis]], extent: flat([...dots, ...lines.flat()]) },
      (draw) => {
        const knots = draw.dots(flat(interiorKnots.map((knot) => curve.point(knot))), 'knot', 4);
        return markup`${draw.dots(flat(dots), 'point', 2.5)}${lines.map((line) => draw.line(flat(line), 'series'))}${knots}`;
      },
    );
    return markup`<figure>${plot}</figure>`;
  };
  const sizes = tried.filter(([, error]) => error > 0);
  const search = (): Markup =>
    chart(
      { size: [860, 220], labels: ['control points', 'RMS residual'], extent: sizes, logarithmic: true },
      ({ line, dots: mark }) =>
        markup`${line(sizes, 'series')}${mark(
          sizes.filter(([size]) => size === curve.basis.count),
          'knot',
          4,
        )}`,
    );
  const verdict = {
    headline: `Fitted ${count(report.points)} points to ${figure(rms)} RMS.`,
    detail: `A ${report.model} ${report.parametric ? 'path' : 'function y(x)'}, by ${report.method}.${report.stopReason === 'fitted' ? '' : ' The search was cut short.'}`,
    tone: report.stopReason === 'fitted' ? 'plain' : 'caution',
  } as const;
  const figures = shown({
    'Largest residual': figure(report.maxDistance),
    Degree: String(report.degree),
    'Interior knots': String(interiorKnots.length),
    'Control points': String(curve.basis.count),
    AIC: report.aic?.toFixed(1),
    BIC: report.bic?.toFixed(1),
  });
  const body = markup`<h2>The curve</h2>${view(1)}${points[0].length > 2 && view(2)}
<p class="note">Grey dots are the points, and orange ones the knots${interiorKnots.length > 0 && `, at ${interiorKnots.map((knot) => Number(knot.toPrecision(5))).join(', ')}`}.</p>
${sizes.length > 1 && markup`<h2>The sizes that were tried</h2><figure>${search()}</figure>`}`;
  return reportDocument(name, verdict, figures, body);
}
