import { restingHeight } from '../../sim/contact.js';
import { gaussian, namedPart } from '../../sim/analytic-parts.js';
import { placedPart } from '../../sim/placed-part.js';
import { Random } from '../../sim/random.js';
import { parseConfig } from '../../src/config/config.js';
import { minimax } from '../../src/inspect/minimax.js';
import { Motions } from '../../src/inspect/motions.js';
import { Nominal, prepareMesh } from '../../src/inspect/nominal.js';
import { applyPose, poseOf } from '../../src/inspect/pose.js';
import { probedResult } from '../../src/inspect/probing/probed-result.js';
import { InspectionRun } from '../../src/loop/inspection/inspection-run.js';
import { sheet } from './nominals.js';

export const [PROFILE, SIGMA, TIP] = [0.1, 0.003, 1.5];

/** A part of the simulator as a nominal, with the places at which a form error is judged. */
export function sheetShape(name, steps = 200) {
  const part = namedPart(name);
  const mesh = sheet((u, v) => [100 * u, 100 * v, part.height(100 * u, 100 * v)], steps);
  const nominal = new Nominal(prepareMesh(mesh));
  const places = Array.from({ length: 67 ** 2 }, (_, k) => {
    const [x, y] = [(100 * Math.floor(k / 67)) / 66, (100 * (k % 67)) / 66];
    return nominal.nearest([x, y, part.height(x, y)]);
  });
  return { name, part, mesh, nominal, ...judgedAt(places) };
}

export function judgedAt(places) {
  const motions = new Motions(places);
  return { places, rows: Float64Array.from(places.flatMap(({ point, normal }) => motions.row(point, normal))) };
}

/** The true profile, by another solver than the run's. */
export function trueProfile({ places, rows }, formError, isFitted = true) {
  const deviations = Float64Array.from(places, ({ point: [x, y] }) => formError(x, y));
  if (!isFitted) return 2 * deviations.reduce((most, one) => Math.max(most, Math.abs(one)), 0);
  return 2 * minimax({ deviations, rows }, new Float64Array(places.length), 3).value;
}

export const scaled = (formError, factor) => (x, y) => factor * formError(x, y);

/** Six waves, from 0.4 to 2 times the size long, that reach about 1. */
export function waves(random, size = 100) {
  const terms = Array.from({ length: 6 }, () => {
    const [length, angle] = [size * 0.4 * 5 ** random.uniform(), random.uniform(0, 2 * Math.PI)];
    const along = (2 * Math.PI) / length;
    return [along * Math.cos(angle), along * Math.sin(angle), random.uniform(0, 2 * Math.PI), length / size / 4];
  });
  return (x, y) => terms.reduce((sum, [a, b, phase, height]) => sum + height * Math.sin(a * x + b * y + phase), 0);
}

/** A dent of depth 1. A `soft` one is `width` across at half of its depth, and a `tight` one at its very rim. */
export function dent(random, width, kind = 'soft') {
  const [atX, atY] = [random.uniform(10, 90), random.uniform(10, 90)];
  return kind === 'soft'
    ? (x, y) => -gaussian(x - atX, y - atY, width / 2.3548)
    : (x, y) => -(Math.cos(Math.PI * Math.min(0.5, Math.hypot(x - atX, y - atY) / width)) ** 2);
}

/** Up to `most` mm along each axis and `most` degrees about each, about a centre. */
export function askew(random, centre = [50, 50, 0], most = 2, degrees = most) {
  const rotation = [0, 1, 2].map(() => random.uniform(-degrees, degrees));
  const turned = applyPose(poseOf({ rotation }), centre);
  return { rotation, translation: centre.map((at, k) => at - turned[k] + random.uniform(-most, most)) };
}

export const probeConfig = ({ stop = { profile: PROFILE }, align = 'best-fit', probe = {} } = {}) =>
  parseConfig({
    region: { x: [-6, 106], y: [-6, 106], z: [-20, 35] },
    probe: { driver: 'sim', sigma: SIGMA, tipRadius: TIP, stylusLength: 80, ...probe },
    nominal: { file: 'part.obj', align },
    stop,
  });

/** One inspection with no moves: the ball is lowered where each command aims it. `spoil` adds to a touch's height. */
export function probeInspection(shape, placing, seed, { config = probeConfig(), spoil = () => 0 } = {}) {
  const [part, random] = [placedPart(shape.part, placing), new Random(seed, 9)];
  const run = new InspectionRun(config, shape.nominal, []);
  for (;;) {
    const { command } = run.decide();
    if (command.kind === 'stop')
      return { run, reason: command.reason, touches: run.readings.length, ...probedResult(run, config.stop.profile) };
    const { target, point, normal } = command;
    const [x, y] = [0, 1].map((axis) => point[axis] + TIP * normal[axis]);
    const z = restingHeight(part, x, y, TIP) + random.gaussian(SIGMA) + spoil(run.readings.length);
    const kind = z > -Infinity ? 'touch' : 'miss';
    const centre = [x, y, Math.max(z, config.region.z[0] + TIP)];
    run.addReading({ kind, target, centre, tipRadius: TIP, sigma: SIGMA });
  }
}

/** A part of each kind that the benchmark and the tests use, for a seed. `profile` is its true one. */
export function faultyPart(shape, kind, seed) {
  const random = new Random(seed, 8);
  const placing = askew(random);
  const sized = (formError, profile) => scaled(formError, profile / trueProfile(shape, formError));
  const plus = (a, b) => (x, y) => a(x, y) + b(x, y);
  const sound = sized(waves(random), PROFILE * random.uniform(0.25, 0.5));
  const formError = {
    sound: () => sound,
    // The best fit sinks a part into its dent, so this one is twice as deep as what is left of it.
    soft: () => plus(sound, scaled(dent(random, 20), 2 * PROFILE)),
    tight: () => plus(sound, scaled(dent(random, 20, 'tight'), 2 * PROFILE)),
    shallow: () => plus(sound, scaled(dent(random, 20), PROFILE)),
    near: () => {
      const depth = random.uniform() < 0.5 ? 0 : PROFILE * random.uniform(0.5, 2) * Math.sign(random.gaussian(1));
      const mixed = plus(sound, scaled(dent(random, random.uniform(20, 30), seed % 2 ? 'soft' : 'tight'), depth));
      return sized(mixed, PROFILE * random.uniform(0.5, 1.5));
    },
  }[kind]();
  return { ...placing, formError, profile: trueProfile(shape, formError) };
}
