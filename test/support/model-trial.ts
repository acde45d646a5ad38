// A run's decisions with no machine in between, which is quick and shows the model after every touch.
// It loads the built model, as a run's worker does.
import { parseConfig } from '../../dist/src/config/config.js';
import { Digitization } from '../../dist/src/loop/estimator/digitization.js';
import { distanceAbove } from '../../sim/part.js';
import { Random } from '../../sim/random.js';
import { errorsOfFaces, partNamed, regionOf, SIGMA } from './trial.js';

/** The true error is looked at after every so many touches, on a lattice of this side. */
const [EVERY, SIDE] = [2, 76];

/** The cosine between the part's normal and the vertical. */
export const cosineAt = (part, x, y) => distanceAbove(part, x, y, part.height(x, y) + 1);

/** The faces of the part as they stand, without their error bars. */
const sketch = ({ partFaces }) =>
  partFaces.map(({ estimate: { surface }, trim }) => ({
    estimate: { surface, variance: () => 0 },
    outline: trim?.outline,
  }));

/** `trueFrom` is the number of touches from which the true error stayed within the tolerance. */
export async function trial({ part: name, seed = 1, strategy, faces: mode, probe, ...rest }) {
  const [part, random, { tolerance, maxTouches }] = [await partNamed(name), new Random(seed, 5), rest];
  const region = regionOf(part);
  const startedAt = process.cpuUsage();
  const run = new Digitization(
    parseConfig({
      region,
      probe: { driver: 'custom', sigma: SIGMA, tipRadius: 0, safeZ: region.z[1] + 2, ...probe },
      plan: { strategy },
      model: { faces: mode },
      stop: { tolerance, maxTouches },
    }),
  );
  const earlier = [];
  let decision, gapsClosedAt;
  while ((decision = run.decide()).kind === 'touch') {
    const { touches, model } = run;
    if (tolerance && touches % EVERY === 0 && model.isInformed) earlier.push({ touches, faces: sketch(model) });
    if (model.largestGap <= run.rule.settings.maxGap) gapsClosedAt ??= touches;
    const { target } = decision;
    const [x, y] = model.chart.point(target.u, target.v);
    const z = part.height(x, y) + random.gaussian(SIGMA) / cosineAt(part, x, y);
    run.addReading({ kind: 'touch', target, centre: [x, y, z], tipRadius: 0, sigma: SIGMA });
  }
  const seconds = process.cpuUsage(startedAt).user / 1e6;

  const faces = run.model.partFaces.map(({ estimate, trim }) => ({ estimate, outline: trim?.outline }));
  const report = run.report(decision.reason);
  const lastOff = earlier.findLast(({ faces }) => errorsOfFaces(part, faces, SIDE).max > tolerance);
  return {
    ...errorsOfFaces(part, faces),
    report,
    isDivided: run.model.division !== undefined,
    seconds,
    gapsClosedAt: gapsClosedAt ?? report.touches,
    trueFrom: lastOff ? lastOff.touches + 1 : earlier[0]?.touches,
  };
}
