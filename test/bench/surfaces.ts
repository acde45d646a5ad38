// Each public surface, fitted with default options.
import { fitSurface, readCloud } from '../../src/index.js';
import { dataFile, expectedClouds, hasData } from '../support/shared-data.js';
import { table } from './table.js';

export default async function benchmark() {
  if (!hasData) return undefined;
  const rows = [];
  for (const path of Object.keys(expectedClouds).filter((name) => name.startsWith('surfaces/'))) {
    const { report, outline } = fitSurface((await readCloud(dataFile(path))).points);
    rows.push([
      path.slice(9),
      report.points,
      report.net.join(' x '),
      report.rms,
      report.maxDistance,
      report.rejected,
      outline ? 'yes' : 'no',
    ]);
  }
  return table(['File', 'Points', 'Net', 'RMS distance', 'Largest', 'Strays', 'Trimmed'], rows);
}
