import { Basis } from '../../src/spline/basis.js';
import { mapOutline } from '../../src/spline/trim/outline.js';
import { Surface } from '../../src/spline/surface.js';

const [WIDTH, DEPTH] = [120, 90];

const arc = (x, y, radius, from, to, steps) =>
  Array.from({ length: steps + 1 }, (_, k) => from + ((to - from) * k) / steps).map((angle) => [
    x + radius * Math.cos(angle),
    y + radius * Math.sin(angle),
  ]);
const circle = (x, y, radius) => arc(x, y, radius, 0, 2 * Math.PI, 120).slice(1);
const box = (left, front, right, back) => [
  [left, front],
  [right, front],
  [right, back],
  [left, back],
];

/** Square on the left, with two corners, and a half circle on the right. */
const RIM = [[15, 75], [15, 15], ...arc(75, 45, 30, -Math.PI / 2, Math.PI / 2, 90)];
const [POCKET, HOLE] = [box(55, 35, 85, 55), circle(35, 45, 8)];

/** The top is straight along y and a parabola along x, so that its area is a simple integral. */
export const topAt = (x) => 12 - 0.001 * (x - 60) ** 2;
export const floorAt = (x) => 4 + 0.02 * x;

function face(heights, pieces, more) {
  const basis = Basis.uniform(4);
  const points = heights.map((z, i) => [0, 1, 2, 3].map((j) => [(WIDTH * i) / 3, (DEPTH * j) / 3, z]));
  const outline = mapOutline(pieces, ([x, y]) => [x / WIDTH, y / DEPTH]);
  return { surface: Surface.from(basis.knots, basis.knots, points), units: 'mm', outline, ...more };
}

/** A curved plate with a round hole and a tilted, flat pocket, on a table. */
export const PLATE = [
  face([8.4, 13.2, 13.2, 8.4], [{ outer: RIM, holes: [POCKET.toReversed(), HOLE.toReversed()] }]),
  face([0, 40, 80, 120].map(floorAt), [{ outer: POCKET, holes: [] }], { isPlane: true }),
  face([0, 0, 0, 0], [{ outer: box(0, 0, WIDTH, DEPTH), holes: [RIM.toReversed()] }], { isPlane: true, role: 'table' }),
];

/** Of the true shapes: the top's, as seen from above and along itself, and the floor's. */
export function plateAreas() {
  const chord = (x, middle, radius) => 2 * Math.sqrt(Math.max(0, radius ** 2 - (x - middle) ** 2));
  let [fromAbove, top] = [0, 0];
  for (let x = 15.005; x < 105; x += 0.01) {
    const strip = 0.01 * ((x < 75 ? 60 : chord(x, 75, 30)) - chord(x, 35, 8) - (x > 55 && x < 85 ? 20 : 0));
    [fromAbove, top] = [fromAbove + strip, top + strip * Math.hypot(1, 0.002 * (x - 60))];
  }
  return { fromAbove, top, floor: 600 * Math.hypot(1, 0.02) };
}
