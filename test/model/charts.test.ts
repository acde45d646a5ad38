import { describe, expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { parseConfig } from '../../src/config/config.js';
import { along, cross, dot, subtract, unit } from '../../src/linalg/vector.js';
import { Digitization } from '../../src/loop/estimator/digitization.js';
import { ScanIntake } from '../../src/loop/scan-intake.js';
import { sweep } from '../support/sweep.js';

const [WIDTH, HEIGHT, DEPTH] = [60, 40, 10];
const over = (u, v, offset) => (Math.max(Math.abs(u - 0.5), Math.abs(v - 0.5)) < 0.52 ? { u, v, offset } : undefined);

/** A plane that leans by 100 degrees and is turned, so that no part on it is a height over x and y. */
function tiltedPlane() {
  const origin = [-20, 5, -15];
  const alongU = unit([4, 3, 1]);
  const normal = unit(cross(alongU, [0.1, -0.2, 1]));
  const alongV = cross(normal, alongU);
  return {
    ...{ width: WIDTH, height: HEIGHT, depth: DEPTH },
    point: (u, v) => along(along(origin, alongU, u * WIDTH), alongV, v * HEIGHT),
    normal: () => normal,
    locate(point) {
      const from = subtract(point, origin);
      return over(dot(from, alongU) / WIDTH, dot(from, alongV) / HEIGHT, dot(from, normal));
    },
  };
}

/** Two radians of an upright cylinder. */
function cylinderPatch() {
  const radius = WIDTH / 2;
  const normal = (u) => [Math.cos(2 * u), Math.sin(2 * u), 0];
  return {
    ...{ width: WIDTH, height: HEIGHT, depth: DEPTH, normal },
    point: (u, v) => along([0, 0, v * HEIGHT], normal(u), radius),
    locate: ([x, y, z]) => over(Math.atan2(y, x) / 2, z / HEIGHT, Math.hypot(x, y) - radius),
  };
}

const region = { x: [-30, 45], y: [-10, 50], z: [-20, 45] };
const trueOffset = (u, v) => 2 * Math.sin(3 * u + v) + 1.5 * Math.exp(-((u - 0.6) ** 2 + (v - 0.4) ** 2) / 0.05);
const lattice = (steps) =>
  Array.from({ length: (steps + 1) ** 2 }, (_, k) => [Math.floor(k / (steps + 1)) / steps, (k % (steps + 1)) / steps]);

describe.each(sweep([['part of a cylinder', cylinderPatch()]], [['a tilted plane', tiltedPlane()]]))(
  'through %s',
  (_, chart) => {
    const onPart = (u, v, more = 0) => along(chart.point(u, v), chart.normal(u, v), trueOffset(u, v) + more);
    const partNormal = (u, v) =>
      unit(
        cross(subtract(onPart(u + 1e-5, v), onPart(u - 1e-5, v)), subtract(onPart(u, v + 1e-5), onPart(u, v - 1e-5))),
      );

    /** The surface's distances from the part, found in space. */
    function errorsOf({ surface }) {
      return lattice(30).map((place) => {
        const { u, v, offset } = chart.locate(surface.point(...place));
        return Math.abs((offset - trueOffset(u, v)) * dot(partNormal(u, v), chart.normal(u, v)));
      });
    }

    function probe(run, random, tipRadius) {
      for (;;) {
        const { target, reason } = run.decide();
        if (reason) return run.report(reason);
        const { u, v } = target;
        const centre = along(onPart(u, v), partNormal(u, v), tipRadius + random.gaussian(0.005));
        run.addReading({ kind: 'touch', target, centre, tipRadius, sigma: 0.005 });
      }
    }

    function scanned(settings, random, bias = 0) {
      const config = parseConfig({ region, scanner: { driver: 'custom', sigma: 0.02 }, ...settings });
      const intake = new ScanIntake(config);
      const points = lattice(140).map(([u, v], k) => onPart(u, v, bias + random.gaussian(0.02) + (k % 200 ? 0 : 3)));
      intake.add(Float64Array.from([...points, onPart(1.1, 0.5)].flat()), 0);
      const run = new Digitization(config, { chart });
      run.useScans(intake.state());
      return run;
    }

    const touching = { driver: 'custom', sigma: 0.005, safeZ: 50, stylusLength: 100 };

    test('the touches of a ball claim a tolerance, and the claim is true', () => {
      const config = parseConfig({ region, probe: touching, stop: { tolerance: 0.1, maxTouches: 200 } });
      const run = new Digitization(config, { chart });
      const report = probe(run, new Random(1), 1);
      expect(report).toMatchObject({ stopReason: 'tolerance', rejectedTouches: 0, keptOut: 0 });
      expect(Math.max(...errorsOf(run.model.estimate))).toBeLessThan(report.bound95);

      const next = new Digitization(config, { start: run.model.estimate.surface, chart });
      expect(Math.max(...errorsOf(next.model.estimate))).toBeLessThan(0.1);
    });

    test('a scan gives the part within its bound, without its strays or what lies beside the chart', () => {
      const run = scanned({}, new Random(2));
      const report = run.report('scan-complete');
      expect(report.rejected).toBeGreaterThan(90);
      expect(report.rejected).toBeLessThan(105);
      expect(report.rms).toBeLessThan(0.021);
      expect(report.bound95).toBeLessThan(0.04);
      expect(Math.max(...errorsOf(run.model.estimate))).toBeLessThan(report.bound95);
    });

    test("touches find a scanner's offset", () => {
      const random = new Random(3);
      const run = scanned({ probe: touching, stop: { maxTouches: 12 }, model: { net: '16x14' } }, random, 0.1);
      expect(probe(run, random, 0).scanners[0].offset).toBeCloseTo(0.1, 2);
      expect(Math.max(...errorsOf(run.model.estimate))).toBeLessThan(0.04);
    });

    test('a touch beside the chart is rejected, and changes nothing', () => {
      const run = scanned({ model: { net: '8x8' } }, new Random(4));
      const before = run.model.estimate.surface.controls;
      run.model.addTouch({ centre: onPart(1.2, 0.5), tipRadius: 0, sigma: 0.005 });
      expect(run.model.marks()).toMatchObject([{ state: 'rejected' }]);
      expect(run.model.estimate.surface.controls).toEqual(before);
    });
  },
);
