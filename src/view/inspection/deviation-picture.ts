import { SHARP } from '../../inspect/mesh/prepare-mesh.js';
import type { NominalPlace } from '../../inspect/nominal.js';
import { applyPose, IDENTITY, invertPose, poseOf } from '../../inspect/pose.js';
import type { DeviationMap, Inspected } from '../../inspect/verdict.js';
import { PointTree } from '../../linalg/point-tree.js';
import { dot, pointAt, subtract, type Vec3 } from '../../linalg/vector.js';
import { markup, type Markup } from '../markup.js';
import { rasterize } from '../raster.js';
import { pngUrl } from '../report/png.js';
import { chooseViewpoints, visibility, type Viewpoint } from './viewpoints.js';
import type { ZoneScale } from './zone-scale.js';

const [PAPER, UNMEASURED]: Vec3[] = [
  [255, 255, 255],
  [176, 183, 192],
];
/** Around the part, in the units of the SVG. The axes stand in a corner of it. */
const MARGIN = 24;
const PIXELS_PER_UNIT = 1;
const NEIGHBOURS = 4;
const MAX_TOUCHES_DRAWN = 1000;

/** The deviation at any place, from the nearest of the map's places that face the same way. NaN where none is near. */
function interpolator({ points, normals, deviations, reach }: DeviationMap): (place: NominalPlace) => number {
  const tree = new PointTree(points);
  const [squared, found] = [new Float64Array(NEIGHBOURS), new Uint32Array(NEIGHBOURS)];
  return ({ point, normal }) => {
    tree.nearest(point, squared, found);
    let sum = 0;
    let weights = 0;
    for (let k = 0; k < NEIGHBOURS && squared[k] <= (weights > 0 ? 4 : 1) * reach ** 2; k++) {
      if (dot(normal, pointAt(normals, found[k])) < 0.5) continue;
      const weight = 1 / (squared[k] + 0.01 * reach ** 2) ** 2;
      sum += weight * deviations[found[k]];
      weights += weight;
    }
    return sum / weights;
  };
}

function picture(
  { nominal, result, map }: Inspected,
  view: Viewpoint,
  width: number,
  colourAt: (place: NominalPlace) => Vec3,
): Markup {
  const { right, up, toEye } = view;
  const { points, triangles } = nominal.mesh;
  const [[x0, x1], [y0, y1]] = [right, up].map((axis) => {
    let [low, high] = [Infinity, -Infinity];
    for (let k = 0; k < points.length / 3; k++) {
      const value = dot(pointAt(points, k), axis);
      [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
    return [low, high];
  });
  const zoom = Math.min((width - 4 * MARGIN) / (x1 - x0), Math.min(width, 520) / (y1 - y0));
  const [left, height] = [(width - zoom * (x1 - x0)) / 2, zoom * (y1 - y0) + 2 * MARGIN];
  const at = (point: Vec3): number[] => [left + zoom * (dot(point, right) - x0), MARGIN + zoom * (y1 - dot(point, up))];

  const pixel = 1 / (zoom * PIXELS_PER_UNIT);
  const [columns, rows] = [x1 - x0, y1 - y0].map((side) => Math.ceil(side / pixel) + 2);
  const corners = new Float64Array(points.length);
  for (let k = 0; k < points.length / 3; k++) {
    const point = pointAt(points, k);
    corners.set(
      [(dot(point, right) - x0) / pixel + 0.5, (y1 - dot(point, up)) / pixel + 0.5, dot(point, toEye)],
      3 * k,
    );
  }
  const { seen, weights } = rasterize(corners, triangles, columns, rows);
  const above = new Array<NominalPlace | undefined>(columns);
  const isEdge = (a?: NominalPlace, b?: NominalPlace): boolean =>
    a && b ? dot(a.normal, b.normal) < SHARP || Math.abs(dot(subtract(a.point, b.point), a.facet)) > pixel : a !== b;
  const rgb = new Uint8Array(3 * seen.length);
  seen.forEach((triangle, k) => {
    const x = k % columns;
    const hit = triangle < 0 ? undefined : nominal.placeAt(triangle, weights[2 * k], weights[2 * k + 1]);
    const ink = isEdge(hit, above[x]) || isEdge(hit, x > 0 ? above[x - 1] : undefined) ? 0.5 : 1;
    above[x] = hit;
    const light = ink * (hit ? 0.8 + 0.22 * Math.min(0.9, Math.abs(dot(hit.normal, toEye))) : 1);
    const colour = hit ? colourAt(hit) : PAPER;
    for (let channel = 0; channel < 3; channel++) rgb[3 * k + channel] = light * colour[channel];
  });
  const url = pngUrl(columns, rows, rgb);

  const isSeen = (point: Vec3): boolean => {
    const foot = nominal.nearest(point);
    return visibility(nominal, foot.point, foot.normal, toEye) > 0;
  };
  const toNominal = invertPose(poseOf((result.leastSquares ?? result).pose));
  const { measured } = map;
  const touches = (measured.faces.length > MAX_TOUCHES_DRAWN ? [] : [...measured.faces.keys()])
    .filter((k) => measured.faces[k] > 0)
    .map((k) => applyPose(toNominal, pointAt(measured.points, k)))
    .filter(isSeen)
    .map(at)
    .map(([x, y]) => markup`<circle class="kept" cx="${x}" cy="${y}" r="1.8"/>`);
  const worst = result.worst.map(({ point }, k) => {
    const [x, y] = at(point);
    return (
      isSeen(point) &&
      markup`<path class="edge" d="M${x} ${y}l10-10"/><circle class="kept" cx="${x + 15}" cy="${y - 15}" r="8.5"/><text class="number" x="${x + 15}" y="${y - 10}">${k + 1}</text>`
    );
  });
  const axes = IDENTITY.rotation.map((axis, k) => {
    const [x, y] = [18 * dot(axis, right), -18 * dot(axis, up)];
    const out = 1 + 7 / Math.hypot(x, y);
    return markup`<path class="axis" d="M0 0l${x} ${y}"/><text x="${out * x}" y="${out * y + 3}" text-anchor="middle">${'xyz'[k]}</text>`;
  });
  return markup`<figure><svg viewBox="0 0 ${width} ${height + 10}" role="img" aria-label="The deviation, seen from ${view.side}">
<image href="${url}" x="${left - zoom * pixel}" y="${MARGIN - zoom * pixel}" width="${columns * pixel * zoom}" height="${rows * pixel * zoom}"/>
${touches}${worst}<g transform="translate(30 ${height - 20})">${axes}</g><text y="11">from ${view.side}</text></svg></figure>`;
}

/** The nominal, coloured by the deviation, from as many sides as it takes. */
export function deviationPictures(inspected: Inspected, zone: ZoneScale): Markup {
  const views = chooseViewpoints(inspected);
  const deviationAt = interpolator(inspected.map);
  const colourAt = (place: NominalPlace): Vec3 => {
    const deviation = inspected.nominal.isChosen(place.face) ? deviationAt(place) : NaN;
    return Number.isNaN(deviation) ? UNMEASURED : zone.colour(deviation);
  };
  const pictures = views.map((view) => picture(inspected, view, views.length > 1 ? 424 : 860, colourAt));
  return markup`<div class="${views.length > 1 && 'maps'}">${pictures}</div>`;
}
