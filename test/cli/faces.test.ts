/* global document */
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { execFile } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { readDxfOutline } from '../../src/formats/dxf/read-dxf.js';
import { Inspection, readFaces } from '../../src/index.js';
import { areaOf } from '../../src/spline/trim/outline.js';
import { hasBrowser, launch, visit } from '../support/browser.js';
import { eventually, expectRefusal, MAIN, start, surfloop } from '../support/command.js';
import { readingsIn } from '../support/journal-file.js';
import { facesInDraw, hasDraw, openInOcct } from '../support/open-cascade.js';
import { scratch } from '../support/scratch.js';
import { sweepTest } from '../support/sweep.js';

const DEMO = parse(readFileSync('config/demo.yaml', 'utf8'));
/** The bracket's pocket has rounded corners, and its boss is round. */
const [POCKET, BOSS] = [32 * 22 - (4 - Math.PI) * 7 ** 2, Math.PI * 14 ** 2];

const out = mkdtempSync(join(tmpdir(), 'surfloop-test-'));
const text = (name) => readFileSync(join(out, name), 'utf8');
let [stdout, report] = [];
beforeAll(async () => {
  ({ stdout } = await promisify(execFile)(process.execPath, [MAIN, 'run', 'config/demo.yaml', '--out', out]));
  report = JSON.parse(text('report.json'));
}, 120_000);
afterAll(() => rmSync(out, { recursive: true }));

function copy() {
  const folder = scratch();
  cpSync(out, folder.path('out'), { recursive: true });
  const run = (config, flag) => surfloop('run', folder.write('a.json', config), '--out', folder.path('out'), flag);
  return { folder, run };
}

const expectSameFaces = (faces) =>
  expect(faces).toMatchObject(report.faces.map(({ role, area }) => ({ role, area: expect.closeTo(area, 0) })));

test('the demo hands over the three faces of its bracket and the table, and says so', () => {
  expect(stdout).toMatch(/The tolerance is met[^]*speaks for +the 3 trimmed faces, .*% of the part[^]*table +found/);
  expect(report.touches).toBeGreaterThan(5);
  expect(report.truth.max).toBeLessThan(report.tolerance);
  expect(report.faces.map(({ file, role, isPlane }) => [file, role, isPlane])).toEqual([
    ['faces/1.json', 'part', false],
    ['faces/2.json', 'part', true],
    ['faces/3.json', 'part', true],
    ['faces/4.json', 'table', true],
  ]);
  for (const [k, area] of [POCKET, BOSS].entries()) expect(report.faces[k + 1].area / area).toBeCloseTo(1, 1);
  for (const { bound95 } of report.faces.slice(0, 3)) expect(bound95).toBeLessThanOrEqual(report.bound95);
  expect(text('surface.json')).toBe(text('faces/1.json'));

  const [header, ...rows] = text('grid.csv').trim().split('\n');
  expect([header, rows.length >= 2500]).toEqual(['x,y,z,sigma', true]);
  expect(rows.every((row) => Number(row.split(',')[2]) > 3)).toBe(true);
  const { faces, vertices } = openInOcct(text('surface.step'));
  const inspection = new Inspection(readFaces(out).map(({ surface, role }) => ({ surface, role })));
  expect([faces, vertices.length > 100]).toEqual([3, true]);
  expect(Math.max(...vertices.map((vertex) => Math.abs(inspection.add(vertex))))).toBeLessThan(1e-4);
});

test.skipIf(!hasDraw)('OpenCASCADE calls its STEP and IGES files valid, with the areas of the report', async () => {
  const iges = scratch().path('part.igs');
  await surfloop('export', out, '--to', iges);
  for (const path of [join(out, 'surface.step'), iges]) {
    const { isValid, faces } = facesInDraw(path);
    expect([isValid, ...faces.map(({ kind, loops }) => `${kind} ${loops}`)]).toEqual([
      true,
      ...['BSplineSurface 5', 'Plane 1', 'Plane 1'],
    ]);
    faces.forEach(({ area }, k) => expect(area / report.faces[k].area).toBeCloseTo(1, 2));
  }
});

test('export and inspect take the folder or its surface.json for the part, and a face for itself', async () => {
  const folder = scratch();
  const drawn = await surfloop('export', join(out, 'surface.json'), '--to', folder.path('a.dxf'));
  expect(drawn.stdout).toContain('the outlines of 3 faces');
  const [{ outer }] = readDxfOutline(folder.path('a.dxf'), 'mm', { layer: 'FACE-3' });
  expect(areaOf(outer) / BOSS).toBeCloseTo(1, 1);
  expectRefusal(await surfloop('export', out, '--to', folder.path('a.json')), 2, /holds one face/);
  expectRefusal(await surfloop('export', out, '--to', join(out, 'faces/2.json')), 2, /2\.json/);

  const inspected = async (path) =>
    JSON.parse((await surfloop('inspect', path, join(out, 'grid.csv'), '--json')).stdout);
  const [whole, boss] = [await inspected(out), await inspected(join(out, 'faces/3.json'))];
  expect(Math.max(whole.max, -whole.min)).toBeLessThan(1e-4);
  expect(whole.outside / whole.points).toBeLessThan(0.01);
  expect(1 - boss.outside / boss.points).toBeCloseTo(BOSS / 4950, 1);
});

sweepTest('a refit and a resumed run give the same faces', async () => {
  const { folder, run } = copy();
  for (const flag of ['--refit', '--resume']) {
    expect((await run(DEMO, flag)).code).toBe(0);
    const { faces, touches } = folder.json('out/report.json');
    expect(touches).toBe(report.touches);
    expectSameFaces(faces);
  }
});

sweepTest('a run by probe that ran out of touches in its survey is resumed to its claim', async () => {
  const folder = scratch();
  const region = { x: [-12, 112], y: [-12, 112], z: [-3, 18] };
  const run = (maxTouches, ...flags) => {
    const probe = { driver: 'sim', sigma: 0.005, tipRadius: 1.5 };
    const config = { region, sim: { part: 'boss' }, probe, stop: { tolerance: 0.05, maxTouches } };
    return surfloop('run', folder.write('a.json', config), '--out', folder.path('out'), ...flags);
  };
  const touchesSaved = () => readingsIn(folder.path('out/journal.jsonl'));
  expect((await run(120)).code).toBe(3);
  const before = touchesSaved();
  expect((await run(400, '--resume')).code).toBe(0);
  expect([before.length, touchesSaved().slice(0, 120)]).toEqual([120, before]);
  const { faces, truth } = folder.json('out/report.json');
  expect(faces.map(({ role, isPlane }) => `${role} ${isPlane}`)).toEqual(['part true', 'part true', 'table true']);
  expect(faces[1].area / (Math.PI * 18 ** 2)).toBeCloseTo(1, 1);
  expect(truth.max).toBeLessThan(0.05);
});

test('no face of an earlier result survives, and a wide gap is named as what stands in the way', async () => {
  const { folder, run } = copy();
  folder.write('out/faces/notes.txt', 'mine');
  const region = { x: [0, 100], y: [0, 100], z: [-5, 5] };
  const config = { region, sim: { part: 'plane' }, probe: { driver: 'sim', sigma: 0.005 } };
  const { stdout, code } = await run({ ...config, stop: { tolerance: 1, maxTouches: 30, maxGap: 5 } }, '--force');
  expect([code, stdout]).toEqual([
    3,
    expect.stringMatching(/not claimed +The bound is within .* raise stop.maxGap from 5/),
  ]);
  expect(readdirSync(folder.path('out/faces'))).toEqual(['1.json', 'notes.txt']);
  expect(folder.json('out/report.json').faces).toMatchObject([{ file: 'faces/1.json', role: 'part' }]);
});

describe.skipIf(!hasBrowser)('in Chromium', () => {
  let browser;
  beforeAll(async () => void (browser = await launch()), 60_000);
  afterAll(() => browser.close());

  async function opened(...args) {
    const { output } = start(args);
    await eventually(() => expect(output.stdout, output.stderr).toContain('\n'));
    return visit(browser, output.stdout.split('\n')[0]);
  }

  test('the page numbers the faces, reads each one out, and shows what was left out', async () => {
    const { folder } = copy();
    const outer = [
      [-25, 5],
      [-10, 5],
      [-10, 95],
      [-25, 95],
    ];
    const leftOut = [{ cause: 'kept-out', area: 1350, share: 0.2, outline: [{ outer, holes: [] }] }];
    folder.write('out/trace.json', { ...folder.json('out/trace.json'), leftOut });
    const { page, troubles } = await opened('view', folder.path('out'));
    const readAt = async (label, shift = 0) => {
      const { x, y, width, height } = await label.boundingBox();
      await page.mouse.move(x + width / 2 + shift, y + height / 2);
      return page.textContent('#readout');
    };
    const numbers = page.locator('#labels .number');
    await eventually(async () => expect(await numbers.allTextContents()).toEqual(['1', '2', '3']));
    const [, x, y, z] = /^Face 3\nx (\S+) +y (\S+)\nz (\S+)/.exec(await readAt(numbers.nth(2))).map(Number);
    expect([Math.hypot(x - 27, y - 50) < 3, z]).toEqual([true, expect.closeTo(15.1, 0)]);
    const seen = new Set();
    for (let shift = -20; shift > -200; shift -= 12) seen.add((await readAt(numbers.nth(2), shift)).split('\n')[0]);
    expect([...seen]).toEqual(expect.arrayContaining(['The table', 'Left out: the probe may not go there']));

    await page.getByText('Face', { exact: true }).click();
    await page.uncheck('#axes');
    await eventually(async () => expect(await page.locator('#labels span').count()).toBe(3));
    expect([await page.isVisible('#legend'), troubles]).toEqual([false, []]);
    await page.close();
  });

  sweepTest('a resumed run shows its faces while it probes, and ends with the same', async () => {
    const { folder } = copy();
    const config = { ...DEMO, stop: { maxTouches: 1000 } };
    const { page, troubles } = await opened(
      'run',
      folder.write('a.json', config),
      '--out',
      folder.path('out'),
      '--resume',
      '--view',
      '--pace',
    );
    await eventually(async () => expect(await page.locator('#labels .number').count()).toBe(3));
    expect([await page.textContent('#headline'), troubles]).toEqual(['Probing', []]);
    await page.click('#stop');
    await page.getByText(/Interrupted/).waitFor();
    expectSameFaces(folder.json('out/report.json').faces);
    await page.close();
  });

  test("the report's map has the boss where its axes say", async () => {
    const { page, troubles } = await visit(browser, pathToFileURL(join(out, 'report.html')).href);
    expect(await page.locator('#faces td:nth-child(2)').allTextContents()).toEqual([
      ...['free-form', 'a plane', 'a plane', 'the table'],
    ]);
    const share = await page.evaluate(() => {
      const texts = [...document.querySelectorAll('.faces .plan text')];
      const [boss, from, to] = ['3', '20', '40'].map((one) =>
        Number(texts.find(({ textContent }) => textContent === one).getAttribute('x')),
      );
      return (boss - from) / (to - from);
    });
    expect([Math.abs(20 + 20 * share - 27) < 3, troubles]).toEqual([true, []]);
    await page.close();
  });
});
