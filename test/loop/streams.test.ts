import { firstValueFrom, lastValueFrom, toArray } from 'rxjs';
import { expect, test, vi } from 'vitest';
import { namedPart } from '../../sim/analytic-parts.js';
import { InputError, loop, run } from '../../src/index.js';
import { estimateData, estimateFrom, FINE } from '../../src/model/estimate-data.js';
import { parseConfig } from '../../src/config/config.js';
import { Digitization } from '../../src/loop/estimator/digitization.js';
import { Random } from '../../sim/random.js';
import { machineFor, regionOf } from '../support/trial.js';

const part = namedPart('wave');
const region = regionOf(part);
const config = (maxTouches, more) => ({
  region,
  probe: { driver: 'custom', sigma: 0.005, tipRadius: 0, safeZ: region.z[1] + 2, ...more },
  stop: { maxTouches },
});
const all = (stream$) => lastValueFrom(stream$.pipe(toArray()));

test('nothing moves until the result is subscribed to, and each touch shows on every stream', async () => {
  const probe = machineFor(part, 1);
  const { estimate$, commands$, progress$, result$ } = loop(config(20), { probe });
  const watched = Promise.all([estimate$, commands$, progress$].map(all));
  const asEmitted = [];
  estimate$.subscribe((estimate) => asEmitted.push(estimate.variance(0.3, 0.6)));
  await new Promise((resolve) => setTimeout(resolve, 50));
  expect(probe.moves).toEqual([]);

  const [result, again] = await Promise.all([lastValueFrom(result$), lastValueFrom(result$)]);
  const [estimates, commands, progress] = await watched;
  expect([again, await lastValueFrom(result$)]).toEqual([result, result]);
  expect(commands.map(({ kind }) => kind)).toEqual([...Array(20).fill('touch'), 'stop']);
  expect(progress.map(({ touches }) => touches)).toEqual([...Array(21).keys()]);
  expect(estimates.at(-1).surface.controls).toEqual(result.estimate.surface.controls);
  // An estimate is a copy, which later touches leave as it was.
  const { u, v } = commands[19].target;
  expect(estimates[19].variance(u, v)).toBeGreaterThan(2 * estimates[20].variance(u, v));
  expect(estimates.map((estimate) => estimate.variance(0.3, 0.6))).toEqual(asEmitted);
});

test('the next command is planned while the probe lifts, and waits for it', async () => {
  const probe = machineFor(part, 1);
  const { commands$, result$ } = loop(config(6), { probe });
  let planned = 0;
  commands$.subscribe(() => planned++);
  const move = probe.move.bind(probe);
  const movesDuringLift = [];
  let lifts = 0;
  probe.move = async (to) => {
    if (to[2] >= region.z[1] + 2 && probe.machine.position[2] < to[2]) {
      const before = probe.moves.length;
      lifts++;
      await vi.waitFor(() => expect(planned).toBe(lifts + 1), { timeout: 30_000, interval: 5 });
      movesDuringLift.push(probe.moves.length - before);
    }
    return move(to);
  };
  expect((await lastValueFrom(result$)).error).toBeUndefined();
  expect(movesDuringLift).toEqual(Array(6).fill(0));
});

test('leaving the result stops the machine', async () => {
  const probe = machineFor(part, 1, { speed: 0.01 });
  const { commands$, result$ } = loop(config(20), { probe });
  const ended = all(commands$);
  const subscription = result$.subscribe();
  await vi.waitFor(() => expect(probe.machine.feed).toBeGreaterThan(0), { timeout: 30_000 });
  subscription.unsubscribe();
  expect([(await ended).length, probe.machine.feed]).toEqual([1, 0]);
  expect((await firstValueFrom(result$)).report.stopReason).toBe('interrupted');
});

test("a planner of the user's own chooses every target, and can end the run", async () => {
  const places = Array.from({ length: 25 }, (_, k) => ({ u: 0.1 + 0.2 * (k % 5), v: 0.1 + 0.2 * Math.floor(k / 5) }));
  const planner = {
    next: async ({ visited, reachable }) => places.find((one) => reachable(one.u, one.v) && !visited(one)),
  };
  const keepOut = [{ x: [45, 55], y: [45, 55] }];
  const { report, trace } = await run(
    { ...config(25, { keepOut }), plan: { strategy: 'grid' } },
    { probe: machineFor(part, 1), planner },
  );
  expect(report).toMatchObject({ stopReason: 'plan-complete', touches: 24, strategy: 'own' });
  expect(trace.marks.map(({ point }) => point.slice(0, 2).map(Math.round))).toEqual(
    places.toSpliced(12, 1).map(({ u, v }) => [Math.round(100 * u), Math.round(100 * v)]),
  );
});

test.each([
  { u: 0.5, v: 0.5 },
  { u: 2, v: 0 },
  { u: NaN, v: 0 },
])('a planner that chooses %j moves nothing', async (target) => {
  const probe = machineFor(part, 1);
  const { error } = await run(config(9, { keepOut: [{ x: [45, 55], y: [45, 55] }] }), {
    probe,
    planner: { next: () => target },
  });
  expect([error instanceof InputError, error.message, probe.moves]).toEqual([
    true,
    expect.stringMatching(/cannot reach/),
    [],
  ]);
});

test('a callback that throws fails the run, and the touches so far are kept', async () => {
  const onProgress = ({ touches }) => {
    if (touches === 7) throw new Error('mine');
  };
  const { report, estimate } = await run(config(20), { probe: machineFor(part, 1), onProgress });
  expect([report.stopReason, report.error, report.touches, estimate !== undefined]).toEqual([
    'failed',
    'mine',
    7,
    true,
  ]);
});

test("an estimate that has left its thread keeps the filter's standard deviations (seed 1)", () => {
  const [digitization, random] = [new Digitization(parseConfig(config(30))), new Random(1)];
  for (let next; (next = digitization.decide()).target;) {
    const [x, y] = [100 * next.target.u, 100 * next.target.v];
    const centre = [x, y, part.height(x, y) + random.gaussian(0.005)];
    digitization.addReading({ kind: 'touch', target: next.target, centre, tipRadius: 0, sigma: 0.005 });
  }
  const exact = digitization.model.estimate;
  const copy = estimateFrom(structuredClone(estimateData(exact, FINE)));
  const ratios = Array.from({ length: 500 }, () => [random.uniform(), random.uniform()])
    .map((place) => Math.sqrt(copy.variance(...place) / exact.variance(...place)))
    .sort();
  expect([ratios[0] > 0.98, ratios[475] < 1.02]).toEqual([true, true]);
});
