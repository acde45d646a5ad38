import { readdirSync } from 'node:fs';
import { parseXml } from '@rgrove/parse-xml';
import { expect, test } from 'vitest';
import { minimax } from '../../src/inspect/minimax.js';
import { IDENTITY, reportPose } from '../../src/inspect/pose.js';
import { ruleInWords, worstPlaces } from '../../src/inspect/verdict.js';
import { saveInspection } from '../../src/run/save-inspection.js';
import { box, nominalOf } from '../support/nominals.js';
import { forRandom } from '../support/random-geometry.js';
import { scratch } from '../support/scratch.js';

/** A block with a dent in its top, as a probe would find it. */
function probed(changes = {}) {
  const nominal = nominalOf(box([80, 20, 10]));
  const places = nominal.samples(1.5).filter(({ normal }) => normal[2] > -0.5);
  const deviations = Float64Array.from(
    places,
    ({ point: [x, y, z] }) => 2e-4 * x - 0.08 * Math.exp(-((x - 30) ** 2 + (y - 9) ** 2 + (z - 10) ** 2) / 30),
  );
  const touched = [...places.keys()].filter((k) => k % 100 === 0);
  const map = {
    points: Float64Array.from(places.flatMap(({ point }) => point)),
    normals: Float64Array.from(places.flatMap(({ normal }) => normal)),
    faces: Uint32Array.from(places, ({ face }) => face),
    ...{ deviations, sigmas: deviations.map(() => 0.004), reach: 2 },
    measured: {
      points: Float64Array.from(touched.flatMap((k) => places[k].point)),
      deviations: Float64Array.from(touched, (k) => (k > 0 ? deviations[k] : NaN)),
      faces: Uint32Array.from(touched, (k) => (k > 0 ? places[k].face : 0)),
    },
  };
  const result = {
    ...{ verdict: 'fail', tolerance: 0.1, profile: 0.148, uncertainty: 0.02, bounds: [0.128, 0.168] },
    ...{ standardUncertainty: 1e-7, min: -0.074, max: 0.016, pose: reportPose(IDENTITY), alignment: 'none', held: [] },
    ...{
      coverage: { share: 0.7, ofRequired: 1, unseenFaces: [1] },
      worst: worstPlaces(map, 10),
      rule: ruleInWords('none'),
    },
    ...changes,
  };
  return { nominal, result, map };
}

const elements = (node) => (node.children ?? []).flatMap((child) => (child.name ? [child, ...elements(child)] : []));

test('an inspection is saved as JSON, CSV, QIF and a page, in which a name stays text', () => {
  const [folder, inspected, name] = [scratch(), probed(), '<b>a & b\u0007'];
  saveInspection(folder.path(), inspected, { name, units: 'in', isProbed: true });
  expect(folder.json('report.json')).toMatchObject({ inspection: { verdict: 'fail', profile: 0.148 }, units: 'in' });
  expect(folder.text('report.html')).toMatch(
    /<h1>Fail: the profile of 0.148 in is beyond[^]*Worst places[^]*Histogram/,
  );
  expect(folder.text('report.html')).not.toMatch(/<b>a|NaN[^\w+/]|undefined/);
  expect(folder.text('deviations.csv').trim().split('\n')).toHaveLength(inspected.map.faces.length + 1);
  expect(folder.text('touch-deviations.csv').split('\n')[1]).toMatch(/\d,,$/);

  const all = elements(parseXml(folder.text('results.qif')));
  const named = (wanted) => all.find((element) => element.name === wanted);
  expect(['Name', 'Factor', 'CharacteristicStatusEnum', 'Value'].map((key) => named(key).text)).toEqual([
    '<b>a & b ',
    '0.0254',
    'FAIL',
    '0.148',
  ]);
  expect(named('Value').attributes.combinedUncertainty).toBe('0.0000001');
  // The schema checks none of these counts.
  expect(Math.max(...all.map(({ attributes }) => Number(attributes.id ?? 0)))).toBe(Number(all[0].attributes.idMax));
  for (const { attributes, children } of all.filter(({ attributes }) => attributes.n))
    expect(children.filter((child) => child.name)).toHaveLength(Number(attributes.n));
  expect(named('Points').text.split(/\s/)).toHaveLength(3 * named('MeasuredPointSet').attributes.count);
  expect(named('Deviations').text.split(/\s/)).toHaveLength(inspected.map.measured.faces.length - 1);

  expect(() => saveInspection(folder.path(), inspected)).toThrow(/--force/);
  saveInspection(folder.path(), probed({ verdict: 'undecided', tolerance: undefined }), { force: true });
  expect(readdirSync(folder.path()).sort()).toEqual(['deviations.csv', 'report.html', 'report.json']);
  folder.write('surface.json', '{}');
  expect(() => saveInspection(folder.path(), inspected, { force: true })).toThrow(/would be lost/);
});

test("the minimax line through points is the best of those through any three, as Chebyshev's theorem has it", () => {
  forRandom(20, (random) => {
    const xs = Array.from({ length: 14 }, () => random.uniform(-1, 1)).sort((a, b) => a - b);
    const deviations = Float64Array.from(xs, (x) => 0.3 + 0.2 * x + random.gaussian(0.05));
    let best = 0;
    for (let a = 0; a < xs.length; a++)
      for (let b = a + 1; b < xs.length; b++)
        for (let c = b + 1; c < xs.length; c++) {
          const chord = deviations[a] + ((deviations[c] - deviations[a]) * (xs[b] - xs[a])) / (xs[c] - xs[a]);
          best = Math.max(best, Math.abs(deviations[b] - chord) / 2);
        }
    const rows = Float64Array.from(xs.flatMap((x) => [1, x]));
    expect(
      minimax(
        { deviations, rows },
        deviations.map(() => -0.01),
        100,
      ).value,
    ).toBeCloseTo(best - 0.01, 4);
  });
});
