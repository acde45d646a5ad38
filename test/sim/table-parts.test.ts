import { expect, test } from 'vitest';
import { namedPart } from '../../sim/analytic-parts.js';
import { distanceAbove, scaledPart } from '../../sim/part.js';
import { judge } from '../../sim/parts/judge.js';
import { NAMED_DESIGNS } from '../../sim/parts/named-designs.js';
import { randomDesign } from '../../sim/parts/random-design.js';
import { trueError } from '../../sim/true-error.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import { loadConfig } from '../../src/index.js';
import { faceAlone } from '../support/face-alone.js';
import { forRandom, SEED, whole } from '../support/random-geometry.js';
import { scratch } from '../support/scratch.js';
import { partNamed } from '../support/trial.js';

const faceOf = (part, name) => part.faces.find((face) => face.name === name);

function expectSound(part, random) {
  const { x: xs, y: ys, z: zs } = part.bounds;
  const table = faceOf(part, 'table');
  const boxes = part.faces.filter(({ role }) => role === 'part').map(({ box }) => box);
  for (const axis of ['x', 'y']) {
    const margin = Math.min(...boxes.map((box) => box[axis][0])) - part.bounds[axis][0];
    expect(Math.abs(margin - 15)).toBeLessThanOrEqual(5);
  }
  for (let k = 0; k < 60; k++) {
    const [x, y, angle] = [random.uniform(...xs), random.uniform(...ys), random.uniform(0, 7)];
    const [face, ...others] = part.faces.filter(({ covers }) => covers(x, y));
    const [z, inside] = [part.height(x, y), -face.beyondEdge(x, y)];
    expect([others, face.height(x, y), z >= zs[0], z <= zs[1]]).toEqual([[], z, true, true]);
    expect(face === table || z - table.height(x, y) > 1.5).toBe(true);
    expect(face.covers(x + 0.999 * inside * Math.cos(angle), y + 0.999 * inside * Math.sin(angle))).toBe(true);
    expect(face.distanceAbove(x, y, z + 0.001)).toBeCloseTo(distanceAbove(part, x, y, z + 0.001), 6);
    // A step down the slope of the distance, by that distance, ends on the edge.
    const [dx, dy] = [face.beyondEdge(x + 1e-6, y), face.beyondEdge(x, y + 1e-6)].map((near) => (near + inside) / 1e-6);
    const [edgeX, edgeY] = [x + inside * dx, y + inside * dy];
    const around = Array.from({ length: 12 }, (_, k) => [edgeX + 0.01 * Math.cos(k), edgeY + 0.01 * Math.sin(k)]);
    expect(around.some((point) => !face.covers(...point))).toBe(true);
  }
}

test(`the true faces tile each part, and agree with its heights and their own edges (seed ${SEED})`, () => {
  for (const name of NAMED_DESIGNS.keys()) forRandom(1, (random) => expectSound(namedPart(name), random));
  forRandom(30, (random) => expectSound(namedPart(`random:${whole(random, 0, 1e6)}`), random));
});

test('the first hundred seeds hold every kind of feature, and a seed repeats', () => {
  const kinds = Array.from({ length: 100 }, (_, seed) => randomDesign(seed))
    .flatMap(({ divide, features }) => [...features, ...(divide ? [divide] : [])])
    .map(({ kind }) => kind);
  for (const kind of ['pocket', 'boss', 'dome', 'hole', 'step', 'roof']) {
    expect(kinds.filter((other) => other === kind).length, kind).toBeGreaterThan(7);
  }
  expect(namedPart('random:3').height(40, 40)).toBe(namedPart('random:3').height(40, 40));
  expect([namedPart('random:'), namedPart('random:1.5'), namedPart('random:-1')]).toEqual(Array(3).fill(undefined));
});

test("a config takes a seeded part's name for no file, and the trials keep their own step", async () => {
  const text =
    'region: { x: [0, 9], y: [0, 9], z: [0, 9] }\nscanner: { driver: sim, sigma: 1 }\nsim: { part: random:12 }';
  expect((await loadConfig(scratch().write('a.yaml', text))).sim.part).toBe('random:12');
  expect((await partNamed('step')).height(100, 0)).toBe(1);
});

test('a scan has the table and the faces in it, and no wall', () => {
  const settings = { seed: 1, sigma: 0, points: 20_000, order: 'sweep', shadows: [] };
  const part = namedPart('boss');
  const levels = [...virtualScan(part, settings)].flatMap((batch) => [...batch.filter((_, at) => at % 3 === 2)]);
  expect(new Set(levels.map((z) => Math.abs(Math.round(z))))).toEqual(new Set([0, 6, 14]));
  expect(levels.length).toBe(141 * 142);
});

test('a face alone is the same surface with no edge', () => {
  const part = namedPart('violin');
  const alone = faceAlone(faceOf(part, 'top'));
  expect(alone.height(40, 50)).toBe(part.height(40, 50));
  expect(alone.height(58, 70) - part.height(58, 70)).toBeGreaterThan(5);
  expect(alone.bounds.x[1]).toBeCloseTo(100, 2);
});

/** Rings about (x, y), which follow a face's continued surface. */
function rings(face, [x, y], [inner, outer], errorAt = () => 0) {
  const points = [];
  for (let ring = 0; ring <= 40; ring++) {
    const radius = inner + ((outer - inner) * ring) / 40;
    for (let k = 0, count = Math.ceil(10 * radius); k < count; k++) {
      const at = [x + radius * Math.cos((2 * Math.PI * k) / count), y + radius * Math.sin((2 * Math.PI * k) / count)];
      points.push(...at, face.height(...at) + errorAt(radius));
    }
  }
  return Float64Array.from(points);
}

test('the judge tells overhang from error, and the edge from the interior', () => {
  const part = namedPart('boss');
  const boss = rings(faceOf(part, 'boss'), [56, 46], [0, 19], (radius) => (radius > 14 ? -0.04 : 0.01));
  const verdict = judge(part, [boss], { ballRadius: 1.5 });
  expect(verdict.matches.map(({ face }) => face.name)).toEqual(['boss']);
  expect(verdict.overhang).toBeCloseTo(1, 9);
  expect(verdict.max).toBeCloseTo(0.04, 6);
  expect(verdict.interiorRms).toBeCloseTo(0.01, 6);
  expect(verdict.rms).toBeCloseTo(Math.sqrt(0.01 ** 2 * (14 / 19) ** 2 + 0.04 ** 2 * (1 - (14 / 19) ** 2)), 3);
  expect(verdict.coverage.map(({ share }) => share)).toEqual([0, 1]);
  expect(verdict.leastCovered).toBe(0);
  expect(verdict.coverage[0].reachable / (Math.PI * (50 ** 2 - 19.5 ** 2))).toBeCloseTo(1, 2);
});

test('the judge counts a dome as far down as each sensor reaches, and a hole as not covered', () => {
  const part = namedPart('dome');
  const band = rings(faceOf(part, 'dome'), [50, 50], [8, 21], () => 0.1);
  const [sphere, cosine] = [22.0134, (degrees) => Math.cos((degrees * Math.PI) / 180)];
  for (const [sensor, degrees] of [
    [{ ballRadius: 1.5 }, 60],
    ['scan', 70],
  ]) {
    const { coverage, max } = judge(part, [band], sensor);
    expect(coverage[1].reachable / (2 * Math.PI * sphere ** 2 * (1 - cosine(degrees)))).toBeCloseTo(1, 2);
    expect(coverage[1].share).toBeCloseTo(1 - (1 - Math.sqrt(1 - (8 / sphere) ** 2)) / (1 - cosine(degrees)), 2);
    expect(max).toBeCloseTo(0.1 * Math.sqrt(1 - (8 / sphere) ** 2), 3);
  }
});

test('the judge passes nothing that it could not judge', () => {
  const part = namedPart('boss');
  expect(judge(part, [], 'scan')).toMatchObject({ max: NaN, overhang: NaN, leastCovered: 0 });
  expect(() => judge(part, [Float64Array.of(50, 50, NaN)], 'scan')).toThrow(/Face 1 is not a list of finite/);
  expect(() => judge(namedPart('franke'), [], 'scan')).toThrow(/no true faces/);
});

test("a run's true error forgives a slight overhang, and neither a wide one nor a ramp down a wall", () => {
  const errorAt = (x, z, k = 1) =>
    trueError(scaledPart(namedPart('dome'), k), Float64Array.of(k * x, k * 50, k * z, 1)).max / k;
  expect(errorAt(101, 5.02)).toBeCloseTo(0.02, 9);
  expect(errorAt(101, 5.02, 1 / 25.4)).toBeCloseTo(0.02, 9);
  expect(errorAt(103, 5.02)).toBeCloseTo(5.02, 9);
  expect(errorAt(100.1, 3)).toBeCloseTo(2, 9);
});
