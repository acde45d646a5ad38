import { formulaPart, namedPart } from '../../sim/analytic-parts.js';
import { cloudPart } from '../../sim/mesh-part.js';
import { distanceAbove } from '../../sim/part.js';
import { VirtualProbe } from '../../sim/virtual-probe.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import { replayScanner } from '../../drivers/replay/driver.js';
import { readCloud, run } from '../../src/index.js';
import { insideTest, loopsOf } from '../../src/spline/trim/outline.js';
import { FAMILIES } from './random-part.js';
import { dataFile } from './shared-data.js';

export const SIGMA = 0.005;
const SHARP = {
  crease: (x, y) => 8 * Math.abs(x - 0.3 * y - 0.35) + 0.5 * Math.sin(3 * y),
  step: (x, y) => (x + 0.2 * y > 0.6 ? 1 : 0) + 0.5 * Math.sin(3 * y),
};

/**
 * The scan of a face looks along (1, 0, -1) and wraps round the cheeks. This is its front, from brow to chin, in mm. It is
 * flattened to a relief, since the sides of the nose are too steep for a probe.
 */
function faceUp(points) {
  const turned = points.map((_, at) => {
    const [x, y, z] = points.subarray(at - (at % 3));
    return 1000 * [(x + z) * Math.SQRT1_2 + 0.045, y + 0.178, (x - z) * Math.SQRT1_2][at % 3];
  });
  const { height } = cloudPart(turned);
  return formulaPart((x, y) => 0.3 * height(90 * x, 100 * y));
}

/** A built-in part, `crease`, `step`, a family and a seed such as `blade 3`, or a public surface scaled to be 100 mm long. */
export async function partNamed(name) {
  const [family, seed] = name.split(' ');
  if (seed) return FAMILIES[family](Number(seed));
  if (!name.includes('.')) return name in SHARP ? formulaPart(SHARP[name]) : namedPart(name);
  const { points } = await readCloud(dataFile(`surfaces/${name}`));
  if (name === 'face_fran.xyz') return faceUp(points);
  const { x, y } = cloudPart(points).bounds;
  const [origin, scale] = [[x[0], y[0], 0], 100 / Math.max(x[1] - x[0], y[1] - y[0])];
  return cloudPart(points.map((value, at) => (value - origin[at % 3]) * scale));
}

export const regionOf = ({ bounds }) => ({ ...bounds, z: [bounds.z[0] - 3, bounds.z[1] + 3] });

export const machineFor = (part, seed, more) =>
  new VirtualProbe(part, {
    ...{ seed, sigma: SIGMA, tipRadius: 0, reports: 'centre', missRate: 0 },
    ...{ start: [0, 0, regionOf(part).z[1] + 2], rapid: 3000, acceleration: 200, overtravel: 1 },
    ...more,
  });

/** The places of a square lattice, row by row. */
export const lattice = (side = 151) =>
  Array.from({ length: side ** 2 }, (_, k) => [Math.floor(k / side) / (side - 1), (k % side) / (side - 1)]);

/** The error of `pointAt(u, v)` against the part on that lattice, and how it compares with `sigmaAt`. */
export function errorsOn(part, pointAt, sigmaAt = () => 0, side = undefined) {
  const samples = lattice(side)
    .map(([u, v]) => ({ error: Math.abs(distanceAbove(part, ...pointAt(u, v))), sigma: sigmaAt(u, v) }))
    .filter(({ error }) => !Number.isNaN(error));
  return {
    rms: Math.sqrt(samples.reduce((sum, { error }) => sum + error ** 2, 0) / samples.length),
    max: samples.reduce((most, { error }) => Math.max(most, error), 0),
    covered: samples.filter(({ error, sigma }) => error <= 1.96 * sigma).length / samples.length,
    medianSigma: Float64Array.from(samples, ({ sigma }) => sigma).sort()[samples.length >> 1],
  };
}

/** The faces of a divided part are judged within their outlines, each in its own strip of the lattice. */
export function errorsOfFaces(part, faces, side) {
  const tests = faces.map(({ outline }) => (outline ? insideTest(loopsOf(outline)) : () => true));
  const onFace = (read, outside) => (u, v) => {
    const k = Math.min(faces.length - 1, Math.floor(u * faces.length));
    const own = u * faces.length - k;
    return tests[k](own, v) ? read(faces[k].estimate, own, v) : outside;
  };
  return errorsOn(
    part,
    onFace(({ surface }, u, v) => surface.point(u, v), [0, 0, NaN]),
    onFace((face, u, v) => Math.sqrt(face.variance(u, v)), 0),
    side,
  );
}

/** One simulated run with default settings, and its error against the true part. */
export async function trial({ part: name, seed = 1, strategy, scan, chipRate, faces: mode, ...stop }) {
  const part = await partNamed(name);
  const probe = machineFor(part, seed, { chipRate });
  const scanner = scan && replayScanner(() => virtualScan(part, { seed, order: 'sweep', shadows: [], ...scan }));
  const warnings = [];
  const { estimate, report, error, faces } = await run(
    {
      region: regionOf(part),
      scanner: scan && { driver: 'custom', sigma: scan.sigma },
      probe: { driver: 'custom', sigma: SIGMA, tipRadius: 0, safeZ: regionOf(part).z[1] + 2 },
      plan: { strategy },
      model: { faces: mode },
      stop,
    },
    { probe, scanner, log: { info: () => undefined, warn: (message) => warnings.push(message) } },
  );
  if (error) throw error;
  const errors = errorsOfFaces(part, faces.length > 1 ? faces.filter(({ role }) => role === 'part') : [{ estimate }]);
  return { ...errors, report, warnings, faces: faces.length, seconds: probe.seconds };
}
