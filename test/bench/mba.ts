// Moon and Ko's comparison, on a real terrain and a real face.
import { fitSurface, readCloud } from '../../src/index.js';
import { PointTree } from '../../src/linalg/point-tree.js';
import { insideTest, loopsOf, wholePatch } from '../../src/spline/trim/outline.js';
import { dataFile, hasData } from '../support/shared-data.js';
import { mean, table } from './table.js';

const CLOUDS = [
  ['terrain_samp53_ground.pcd', 'm', 1, { net: [35, 35], up: 'z' }],
  ['face_fran.xyz', 'mm', 1000, { net: [19, 19] }],
];
const WAYS = [
  ['MBA', { method: 'mba' }],
  ...['line', 'distance', 'both'].map((weighting) => [
    `MBA with projection, \`${weighting}\``,
    { method: 'mba-projection', weighting },
  ]),
  ['The filter, `static`', { method: 'static' }],
];

/** Equation 17, over the nodes that have points around them. */
function papersMeasure({ estimate: { surface }, outline }, tree) {
  const [inside, squared] = [insideTest(loopsOf(outline ?? wholePatch(surface))), new Float64Array(1)];
  const nodes = [...surface.u.breaks]
    .flatMap((u) => [...surface.v.breaks].map((v) => [u, v]))
    .filter((node) => inside(...node));
  return Math.sqrt(mean(nodes.map((node) => (tree.nearest(surface.point(...node), squared), squared[0]))));
}

export default async function benchmark() {
  if (!hasData) return undefined;
  const rows = WAYS.map(([name]) => [name]);
  for (const [file, , factor, shared] of CLOUDS) {
    const { points } = await readCloud(dataFile(`surfaces/${file}`));
    const tree = new PointTree(points);
    WAYS.forEach(([, options], k) => {
      const fit = fitSurface(points, { ...shared, ...options, keepOutliers: true });
      rows[k].push(factor * papersMeasure(fit, tree), factor * fit.report.rms);
    });
  }
  const columns = CLOUDS.flatMap(([file, units, , { net }]) => [
    `${file.split('_')[0]}, ${net.join(' x ')}: the paper's measure, ${units}`,
    `RMS distance, ${units}`,
  ]);
  return table(['Method', ...columns], rows);
}
