import { discView } from '../../sim/disc-view.js';
import { Random } from '../../sim/random.js';
import { parseConfig } from '../../src/config/config.js';
import { Digitization } from '../../src/loop/estimator/digitization.js';
import { ViewAdviser } from '../../src/loop/estimator/view-adviser.js';
import { ScanIntake } from '../../src/loop/scan-intake.js';
import { spansOf } from '../../src/plan/views/footprint.js';
import { joinBatches } from './batches.js';

const STEP = 0.5;

/** Places all over the part, without its table. */
export function placesOn(part) {
  const [{ x, y }, table] = [part.bounds, part.faces?.find(({ role }) => role === 'table')];
  const places = [];
  for (let atX = x[0]; atX <= x[1]; atX += STEP)
    for (let atY = y[0]; atY <= y[1]; atY += STEP) if (!table?.covers(atX, atY)) places.push([atX, atY]);
  return places;
}

const unseenFrom = (places, [x, y], radius) => places.filter(([a, b]) => (a - x) ** 2 + (b - y) ** 2 > radius ** 2);

/** The share of the places that are in none of the discs. */
export const missedShare = (places, centres, radius) =>
  centres.reduce((left, centre) => unseenFrom(left, centre, radius), places).length / places.length;

/** The views of a raster over the part's own box, with the least overlap that leaves no gap, less those of no part. */
export function rasterViews(places, radius) {
  const [xs, ys] = [0, 1].map((axis) => Float64Array.from(places, (place) => place[axis]).sort());
  const [width, height] = [xs.at(-1) - xs[0], ys.at(-1) - ys[0]];
  const [columns, rows] = [width, height].map((side) => Math.ceil(side / (Math.SQRT2 * radius)));
  const cell = (share, count) => Math.min(count - 1, Math.floor(share * count));
  return new Set(places.map(([x, y]) => rows * cell((x - xs[0]) / width, columns) + cell((y - ys[0]) / height, rows)))
    .size;
}

/** The views at random places in the region until all of the part has been seen, which an oracle tells. */
export function randomViews(part, places, radius, seed) {
  const random = new Random(seed, 7);
  let views = 0;
  for (let left = places; left.length > 0; views++)
    left = unseenFrom(left, [random.uniform(...part.bounds.x), random.uniform(...part.bounds.y)], radius);
  return views;
}

/** A steered scan with no clock. `keep` may narrow each view, and `aim` may send it elsewhere than was asked. */
export function viewTrial(part, { config: more, outline, keep = () => true, aim = (at) => at, ...scan } = {}) {
  const settings = { seed: 1, sigma: 0.03, points: 20_000, order: 'sweep', shadows: [], view: 50, ...scan };
  const config = parseConfig({
    region: { ...part.bounds, z: [part.bounds.z[0] - 3, part.bounds.z[1] + 3] },
    scanner: { driver: 'custom', sigma: settings.sigma },
    stop: { tolerance: 0.1 },
    ...more,
  });
  const [intake, adviser, looks, views] = [new ScanIntake(config), new ViewAdviser(config, { outline }), [], []];
  for (let next; (next = adviser.advise(intake.state(), looks).next);) {
    const at = next.point.slice(0, 2);
    const all = joinBatches(discView(part, settings, aim(at), views.push(next)));
    const points = all.filter((_, k) => keep(all[k - (k % 3)] - at[0], all[k - (k % 3) + 1] - at[1]));
    intake.add(points, 0);
    looks.push({ at, isAnswered: true, spans: spansOf(points.filter((_, k) => k % 3 < 2)) });
  }
  const run = new Digitization(config, { outline });
  run.useScans(intake.state());
  return { run, views, centres: looks.map(({ at }) => at), claimed: run.decide().reason === 'tolerance' };
}
