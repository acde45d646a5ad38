/* global document, OffscreenCanvas */
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { hasBrowser, launch, visit } from '../support/browser.js';
import { eventually, start, surfloop } from '../support/command.js';
import { scratch } from '../support/scratch.js';
import { webSocketServer } from '../support/web-socket-server.js';

const region = { x: [0, 100], y: [0, 100], z: [-5, 5] };
const PROBING = {
  region,
  sim: { part: 'wave' },
  probe: { driver: 'sim', sigma: 0.005 },
  stop: { tolerance: 0.012, maxTouches: 1500 },
};
const HOSTILE = '<img src=x onerror=console.error(1)>';

async function served(...args) {
  const command = start(args);
  await eventually(() => expect(command.output.stdout, command.output.stderr).toContain('\n'));
  return { ...command, url: command.output.stdout.split('\n')[0] };
}

const coloursOn = (page) =>
  page.evaluate(() => {
    const pen = new OffscreenCanvas(100, 100).getContext('2d');
    pen.drawImage(document.querySelector('canvas'), 0, 0, 100, 100);
    return new Set(new Uint32Array(pen.getImageData(0, 0, 100, 100).data.buffer)).size;
  });

describe.skipIf(!hasBrowser)('in Chromium', () => {
  let browser;
  beforeAll(async () => void (browser = await launch()), 60_000);
  afterAll(() => browser.close());

  test('a live run is drawn, paused, resumed, reloaded and stopped, and then reported and replayed', async () => {
    const folder = scratch();
    const { url, done } = await served('run', folder.write('a.json', PROBING), '--out', folder.path('out'), '--view');
    const { page, troubles } = await visit(browser, url);
    const bound = async () => Number(/[\d.]+/.exec(await page.textContent('#bound'))?.[0]);
    const touches = () => folder.text('out/journal.jsonl').split('\n').length;
    await eventually(async () => expect(await bound()).toBeGreaterThan(0));
    await page.click('#pause');
    await page.getByText('Paused', { exact: true }).waitFor();
    const [pausedAt, before] = [touches(), await bound()];
    await page.reload();
    await page.getByText('Paused', { exact: true }).waitFor();
    await eventually(async () => expect(await coloursOn(page)).toBeGreaterThan(200));
    await page.mouse.move(320, 340);
    expect(await page.textContent('#readout')).toMatch(/z -?[\d.]+ +sigma [\d.]+ mm/);
    expect(await page.textContent('footer')).toContain('not an emergency stop');
    expect(touches()).toBe(pausedAt);

    await page.click('#resume');
    await eventually(async () => expect(await bound()).toBeLessThan(before));
    await page.click('#stop');
    expect((await done).code).toBe(130);
    await page.getByText(/Interrupted/).waitFor();
    expect([await page.isVisible('#lost'), troubles]).toEqual([false, []]);

    const report = await visit(browser, pathToFileURL(folder.path('out/report.html')).href);
    expect(await report.page.textContent('h1')).toBe('The tolerance of 0.012 mm is not met.');
    // The plot of the drift is there only if the run was stopped after its third reference touch.
    const pictures = await report.page.locator('svg image, figure:not(#drift) > svg.chart').count();
    expect([pictures, report.troubles]).toEqual([3, []]);

    const saved = await visit(browser, (await served('view', folder.path('out'))).url);
    await saved.page.click('#play');
    await saved.page.getByText(/^[3-9] of \d+$/).waitFor();
    await saved.page.getByText('Residual', { exact: true }).click();
    expect(await saved.page.textContent('#legend')).toContain('less the surface, mm');
    const [download] = await Promise.all([
      saved.page.waitForEvent('download'),
      saved.page.getByText('surface.step').click(),
    ]);
    expect([await download.failure(), saved.troubles]).toEqual([null, []]);
    expect(await saved.page.locator('#labels .axis-name').allTextContents()).toEqual(['x, mm', 'y, mm', 'z, mm']);
    await Promise.all([page, report.page, saved.page].map((one) => one.close()));
  });

  test("a device's HTML stays text, the scan can be ended, and a lost controller is said to be lost", async () => {
    const fields = ['x', 'y', 'z'].map((name, k) => ({ name, offset: 4 * k, datatype: 7 }));
    const data = Buffer.from(
      Float32Array.from({ length: 1200 }, (_, at) => (at % 3 === 2 ? 0 : Math.random() / 10)).buffer,
    ).toString('base64');
    const port = await webSocketServer((socket) => {
      socket.send(JSON.stringify({ op: 'status', msg: HOSTILE }));
      socket.send(
        JSON.stringify({
          op: 'publish',
          topic: '/cloud',
          msg: { width: 400, height: 1, point_step: 12, fields, data },
        }),
      );
    });
    const folder = scratch();
    const config = {
      ...PROBING,
      sim: { part: 'plane' },
      stop: { maxTouches: 2000 },
      scanner: { driver: 'rosbridge', port, sigma: 0.1, idle: 200 },
    };
    const { url, child } = await served(
      'run',
      folder.write('a.json', config),
      '--out',
      folder.path(HOSTILE),
      '--view',
      '--pace',
    );
    const { page, troubles } = await visit(browser, url);
    await page.locator('#messages', { hasText: HOSTILE }).waitFor();
    await page.click('#end-scan');
    await page.getByText('Probing', { exact: true }).waitFor();
    expect([await page.textContent('#title'), await page.locator('img').count(), troubles]).toEqual([HOSTILE, 0, []]);
    child.kill('SIGKILL');
    await page.getByText(/has lost the controller/).waitFor();
    expect(await page.isDisabled('#stop')).toBe(true);
    await page.close();
  });
});

test("a file's name stays text in the report", async () => {
  const folder = scratch();
  const cloud = folder.write(
    `${HOSTILE}.xyz`,
    Array.from({ length: 100 }, (_, k) => `${k % 10} ${Math.floor(k / 10)} 0\n`).join(''),
  );
  await surfloop('fit', cloud, '--out', folder.path(HOSTILE));
  expect(folder.text(`${HOSTILE}/report.html`)).toContain('&#60;img');
  expect(folder.text(`${HOSTILE}/report.html`)).not.toContain('<img');
});
