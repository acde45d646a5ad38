// What a run and `qualify` make of a machine's flaws. The watch was tuned on the named sheets, and not on these families.
import { formulaPart } from '../../sim/analytic-parts.js';
import { referenceSphere } from '../../sim/reference-sphere.js';
import { qualify, run } from '../../src/index.js';
import { errorsOfFaces, machineFor, partNamed, regionOf, SIGMA } from '../support/trial.js';
import { watched } from '../support/watch-trial.js';
import { mean, median, percent, seeds, table } from './table.js';

const TOLERANCE = 0.02;
const SMOOTH = ['blade', 'cap', 'waves', 'board'];
const LATTICE = 61;
const um = (length) => Number((1000 * length).toPrecision(2));
const slipAfter = (seed) => 3 + ((seed * 17) % 45);

async function runOn(part, seed, { flaws, probe, stop = { tolerance: TOLERANCE, maxTouches: 400 } }) {
  const region = regionOf(part);
  const safeZ = region.z[1] + 2;
  const { report, faces, error } = await run(
    { region, probe: { driver: 'custom', sigma: SIGMA, tipRadius: 1, safeZ, ...probe }, stop },
    { probe: machineFor(part, seed, { flaws, tipRadius: 1 }) },
  );
  if (error && !report.slip) throw error;
  return { report, ...(faces && errorsOfFaces(part, faces, LATTICE)) };
}

async function each(list, work) {
  const results = [];
  for (const item of list) results.push(await work(item));
  return results;
}

const MACHINES = {
  Sound: {},
  'Sound, with `watch: false`': { probe: { watch: false } },
  'Drift of 30 µm in 100 touches': { flaws: { drift: 0.03 } },
  'Warm-up of 30 µm': { flaws: { warmUp: 0.03 } },
};

async function claims(kind, partOf, count, names) {
  const all = await each(names, (name) =>
    each(seeds(count), async (seed) => runOn(await partOf(seed), seed, MACHINES[name])),
  );
  const touches = (runs) => runs.map(({ report }) => report.touches);
  return all.map((runs, k) => [
    kind,
    names[k],
    `${runs.filter(({ report }) => report.toleranceMet).length} of ${count}`,
    runs.filter(({ report, max }) => report.toleranceMet && max <= TOLERANCE).length,
    median(touches(runs)),
    (mean(touches(runs)) / mean(touches(all[0]))).toFixed(2),
    percent(mean(runs.map(({ covered }) => covered))),
    runs.filter(({ report }) => report.drift?.largest > 0).length,
    runs.filter(({ report }) => report.noise).length,
    runs.filter(({ report }) => report.slip).length,
  ]);
}

async function slips(partOf) {
  const by = (seed) => (seed % 3 ? 0.05 : -0.05);
  const whole = await each(seeds(), async (seed) => {
    const flaws = { slip: { after: slipAfter(seed), by: by(seed) } };
    return (await runOn(await partOf(seed), seed, { flaws })).report.slip;
  });
  const errorAt = (seed) => (time) => (time >= slipAfter(seed) ? by(seed) : 0);
  const cheap = seeds(1000).map((seed) => watched({ seed: 1000 + seed, errorAt: errorAt(seed) }).slip);
  const row = (name, found) => {
    const late = found.flatMap((slip, k) =>
      slip ? [[slip.foundAt - slipAfter(k + 1), slip.after - slipAfter(k + 1)]] : [],
    );
    const delays = late.map(([delay]) => delay);
    return [
      name,
      found.length,
      late.length,
      delays.filter((delay) => delay <= 12).length,
      Math.max(...delays),
      late.filter(([, kept]) => kept > 0).length,
    ];
  };
  return table(
    ['A slip of 50 µm', 'Runs', 'Stopped', 'Within 12 touches', 'Latest', 'Kept a slipped touch'],
    [row('Runs on smooth parts', whole), row('Made-up readings', cheap)],
  );
}

function madeUp(name, count, settings) {
  const runs = seeds(count).map((seed) => watched({ seed: 2000 + seed, ...settings }));
  const used = runs.flatMap(({ noise }) => noise?.used ?? []);
  const [slips, drifts] = [runs.filter(({ slip }) => slip), runs.filter(({ drift }) => drift.largest > 0)];
  return [name, count, slips.length, drifts.length, used.length, used.length > 0 ? um(median(used)) : ''];
}

async function qualified(name, flaws) {
  // Its corners slope by 48 degrees.
  const dome = formulaPart((x, y) => Math.sqrt(95 ** 2 - (100 * x - 50) ** 2 - (100 * y - 50) ** 2) - 75);
  const ball = referenceSphere([50, 50, 10], 25);
  const stop = { maxTouches: 49 };
  const rows = await each(seeds(), async (seed) => {
    const [up, around] = [seed / 10.5 - 1, 2.4 * seed];
    const aside = 2 * Math.sqrt(1 - up ** 2);
    const centre = [50 + aside * Math.cos(around), 50 + aside * Math.sin(around), 10 + 2 * up];
    const { sigma, tipRadius, radiusTerms, systematic, touches } = await qualify(
      { region: regionOf(ball), probe: { driver: 'custom', sigma: SIGMA, tipRadius: 1, safeZ: 30 }, stop },
      { sphere: { centre, diameter: 25 }, probe: machineFor(ball, 100 + seed, { flaws, tipRadius: 1 }) },
    );
    const before = flaws.lobing && (await runOn(dome, seed, { flaws: { lobing: flaws.lobing }, stop }));
    const after = await runOn(dome, seed, { flaws, stop, probe: { sigma, tipRadius, radiusTerms, systematic } });
    return { touches, off: Math.abs(tipRadius - 1 - flaws.radiusError), before, after };
  });
  return [
    name,
    median(rows.map(({ touches }) => touches)),
    `${rows.filter(({ off }) => off <= 0.003).length} of ${rows.length}`,
    um(Math.max(...rows.map(({ off }) => off))),
    flaws.lobing ? percent(mean(rows.map(({ before }) => before.covered))) : '',
    percent(mean(rows.map(({ after }) => after.covered))),
    um(median(rows.map(({ after }) => after.rms))),
  ];
}

export default async function benchmark() {
  const smooth = (seed) => partNamed(`${SMOOTH[seed % SMOOTH.length]} ${seed}`);
  const bumpy = (seed) => partNamed(`random ${seed}`);
  return [
    table(
      [
        'Parts',
        'Machine',
        'Claims',
        'True',
        'Median touches',
        'Mean, to sound',
        'Within 1.96 sigma',
        'Drift found',
        'Sigma changed',
        'Slips',
      ],
      [
        ...(await claims('smooth', smooth, 20, Object.keys(MACHINES))),
        ...(await claims('bumps', bumpy, 6, ['Sound', 'Drift of 30 µm in 100 touches', 'Warm-up of 30 µm'])),
      ],
    ),
    await slips(smooth),
    table(
      ['100 made-up readings', 'Runs', 'Slips', 'Drift found', 'Sigma changed', 'To, µm'],
      [
        madeUp('Sound', 2000),
        madeUp('Sigma stated 3 times too high', 200, { stated: 3 * SIGMA }),
        madeUp('Sigma stated 3 times too low', 200, { stated: SIGMA / 3 }),
        madeUp('Steps of 12.5 µm', 200, { step: 0.0125 }),
      ],
    ),
    table(
      ['Probe', 'Touches', 'Radius within 3 µm', 'Worst, µm', 'Dome covered before', 'After', 'RMS after, µm'],
      [
        await qualified('Radius off by 20 µm', { radiusError: 0.02 }),
        await qualified('That, and lobing of 15 µm', { radiusError: 0.02, lobing: 0.015 }),
      ],
    ),
  ].join('\n\n');
}
