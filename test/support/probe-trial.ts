import { namedPart } from '../../sim/analytic-parts.js';
import { judge } from '../../sim/parts/judge.js';
import { run } from '../../src/index.js';
import { loadPart } from '../../src/run/load-part.js';
import { faceAlone } from './face-alone.js';
import { pointsOn } from './scan-trial.js';
import { machineFor, regionOf, SIGMA } from './trial.js';

const TIP_RADIUS = 1.5;
/** In millimetres from an edge. */
const INTERIOR = 5;

/** A run with a 3 mm ball on a simulated machine. */
export async function probed(part, { seed = 1, machine, stylus, ...config }) {
  const region = config.region ?? regionOf(part);
  const probe = machineFor(part, seed, {
    tipRadius: TIP_RADIUS,
    start: [0, 0, region.z[1] + 4],
    ...stylus,
    ...machine,
  });
  const result = await run(
    {
      region,
      probe: { driver: 'custom', sigma: SIGMA, tipRadius: TIP_RADIUS, safeZ: region.z[1] + 4, ...stylus },
      ...config,
    },
    { probe, log: { info: () => undefined, warn: () => undefined } },
  );
  const ofPart = (result.faces ?? []).filter(({ role }) => role === 'part');
  return { ...result, probe, ofPart };
}

/** What the probe alone makes of a part, held against its true faces. */
export async function probeTrial(part, settings) {
  const result = await probed(part, { stop: { tolerance: 0.05, maxTouches: 350 }, ...settings });
  if (result.error) throw result.error;
  const points = result.ofPart.map((face) => pointsOn(face));
  return { ...result, points, ...judge(part, points, { ballRadius: TIP_RADIUS }, INTERIOR) };
}

/** The RMS error well inside the largest face, and that of its surface with no edge at the same density of touches. */
async function interiorErrors({ ofPart: [largest], matches: [{ face, interiorRms }], trace }, seed) {
  const alone = faceAlone(face);
  const { x, y } = alone.bounds;
  const own = trace.marks.filter(({ state, point }) => state === 'kept' && face.covers(point[0], point[1])).length;
  const maxTouches = Math.round((own * (x[1] - x[0]) * (y[1] - y[0])) / largest.area);
  const { estimate } = await probed(alone, { seed, stop: { maxTouches }, model: { faces: 'one' } });
  const points = pointsOn({ estimate });
  const errors = Array.from({ length: points.length / 3 }, (_, k) => points.subarray(3 * k, 3 * k + 3))
    .filter(([atX, atY]) => face.beyondEdge(atX, atY) < -INTERIOR)
    .map((point) => face.distanceAbove(...point));
  const noEdge = Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length);
  return { withEdge: interiorRms, noEdge, ratio: interiorRms / noEdge };
}

/** The figures of one run on a built-in part or a CAD file. */
export async function trial({ part: name, seed, compare }) {
  const found = await probeTrial(namedPart(name) ?? (await loadPart(name, 'mm')), { seed });
  const { report, max, overhang, leastCovered, ofPart, coverage } = found;
  return {
    ...{ max, overhang, leastCovered, faces: ofPart.length, trueFaces: coverage.length },
    ...{ claimed: report.toleranceMet, touches: report.touches, bound95: report.bound95 },
    ...(compare ? await interiorErrors(found, seed) : {}),
  };
}
