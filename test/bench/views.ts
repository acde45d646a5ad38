// A scanner that sees a disc at a time, on random parts on a table, against two ways of aiming that are told the outline.
import { namedPart } from '../../sim/analytic-parts.js';
import { judge } from '../../sim/parts/judge.js';
import { handOver } from '../../src/model/hand-over.js';
import { pointsOn } from '../support/scan-trial.js';
import { placesOn, randomViews, rasterViews, viewTrial } from '../support/view-trial.js';
import { seeds, table } from './table.js';

const [DIAMETER, TOLERANCE] = [50, 0.1];
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

export default function benchmark() {
  const trials = seeds().map((seed) => {
    const part = namedPart(`random:${seed}`);
    const { run, views, claimed } = viewTrial(part, {
      seed,
      view: DIAMETER,
      config: { stop: { tolerance: TOLERANCE } },
    });
    const faces = handOver(run.model, Infinity).faces.filter(({ role }) => role === 'part');
    const { max, leastCovered } = judge(
      part,
      faces.map((face) => pointsOn(face)),
      'scan',
    );
    const places = placesOn(part);
    return {
      steered: views.length,
      raster: rasterViews(places, DIAMETER / 2),
      random: mean(seeds(10).map((k) => randomViews(part, places, DIAMETER / 2, 100 * seed + k))),
      isTrue: claimed && max <= TOLERANCE && leastCovered >= 0.95,
    };
  });
  const count = (holds) => `${trials.filter(holds).length} of ${trials.length}`;
  const row = (name, key, ...more) => {
    const views = trials.map((trial) => trial[key]);
    return [name, mean(views), Math.max(...views), ...more];
  };
  return table(
    ['Aiming', 'Mean views', 'Most', 'Feedback needed no more', 'Claimed, true and 95% covered'],
    [
      row(
        'Feedback',
        'steered',
        '',
        count(({ isTrue }) => isTrue),
      ),
      row(
        'A raster, with the outline known',
        'raster',
        count(({ steered, raster }) => steered <= raster),
        '',
      ),
      row(
        'At random',
        'random',
        count(({ steered, random }) => steered <= random),
        '',
      ),
    ],
  );
}
