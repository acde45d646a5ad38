import { readFileSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { formulaPart, namedPart } from '../../sim/analytic-parts.js';
import { run } from '../../src/index.js';
import { parseConfig } from '../../src/config/config.js';
import { Journal } from '../../src/loop/store/journal.js';
import { openWorkshop } from '../support/emulators.js';
import { readingsIn } from '../support/journal-file.js';
import { scratch } from '../support/scratch.js';
import { PROTOCOLS, REGION } from '../support/workshop.js';

const simulated = (maxTouches, more) => ({
  region: REGION,
  model: { net: '12x12' },
  probe: { driver: 'sim', sigma: 0.005 },
  stop: { maxTouches },
  ...more,
});

async function journalOf(touches, more) {
  const journal = scratch().path('journal.jsonl');
  await run(simulated(touches, more), { journal });
  return journal;
}

function reopened(path, config = simulated(4), log = { warn: vi.fn() }) {
  const journal = Journal.resume(path, parseConfig(config), log);
  onTestFinished(() => journal.close());
  return journal;
}

test('a journal cut at any byte keeps every whole reading, and can be added to', async () => {
  const path = await journalOf(4);
  const [bytes, all] = [readFileSync(path), readingsIn(path)];
  const config = parseConfig(simulated(4));
  for (let length = 0; length <= bytes.length; length++) {
    // After a power cut, the end of a file can be zeros.
    writeFileSync(path, Buffer.concat([bytes.subarray(0, length), Buffer.alloc(length % 3 ? 0 : 9)]));
    const whole = all.slice(0, Math.max(0, bytes.toString('latin1', 0, length + 1).split('\n').length - 2));
    const journal = Journal.resume(path, config, {});
    journal.append(all[0]);
    journal.close();
    expect([journal.records, readingsIn(path)], `cut at ${length}`).toEqual([whole, [...whole, all[0]]]);
  }
});

test('a journal that an editor saved with a BOM and CRLF is read, and a damaged line is named', async () => {
  const [path, log] = [await journalOf(4), { warn: vi.fn() }];
  writeFileSync(path, `\ufeff${readFileSync(path, 'utf8').replaceAll('\n', '\r\n').replace('"sigma"', '"sig')}`);
  expect(reopened(path, simulated(4), log).records).toHaveLength(3);
  expect(log.warn.mock.calls).toEqual([[expect.stringMatching(/damaged lines: 2\./)]]);
});

test.each([
  ['another file', () => 'x,y,z\n1,2,3\n', simulated(4), /not a surfloop journal/],
  ['a newer version', (text) => text.replace('"version":2', '"version":99'), simulated(4), /version 99, from a newer/],
  ['another region', (text) => text, simulated(4, { region: { ...REGION, x: [0, 90] } }), /made with region/],
])('%s is refused and left as it is', async (_, edit, config, message) => {
  const path = await journalOf(4);
  const text = edit(readFileSync(path, 'utf8'));
  writeFileSync(path, text);
  expect(() => reopened(path, config)).toThrow(message);
  expect(readFileSync(path, 'utf8')).toBe(text);
});

test('a resumed grid visits each node once', async () => {
  const grid = { plan: { strategy: 'grid' } };
  const journal = await journalOf(16, grid);
  const targets = readingsIn(journal).map(({ target }) => target);
  writeFileSync(journal, `${readFileSync(journal, 'utf8').split('\n').slice(0, 8).join('\n')}\n`);
  await run(simulated(16, grid), { journal, resume: true });
  expect(readingsIn(journal).map(({ target }) => target)).toEqual(targets);
});

test('resuming a finished run moves nothing, and a larger budget goes on', async () => {
  const journal = await journalOf(10);
  expect((await run(simulated(10), { journal, resume: true })).report).toMatchObject({
    touches: 10,
    machineSeconds: 0,
  });
  expect((await run(simulated(14), { journal, resume: true })).report).toMatchObject({ touches: 14, rechecks: 5 });
});

test.each(PROTOCOLS)('on %s, each touch is in the journal before the probe lifts', async (protocol) => {
  const shop = await openWorkshop(protocol);
  const journal = scratch().path('journal.jsonl');
  const saved = [];
  shop.onLine = (line) =>
    /G0 |GoTo\(/.test(line) &&
    /Z\(?30\b/.test(line) &&
    shop.machine.position[2] < 28 &&
    saved.push(readingsIn(journal).length);
  await run(shop.config(), { journal });
  expect(saved).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
});

const franke = namedPart('franke');
test.each([
  ['lifted by 0.05 mm', formulaPart((x, y) => franke.height(100 * x, 100 * y) + 0.05)],
  ['slid by 0.3 mm', formulaPart((x, y) => franke.height(100 * x - 0.3, 100 * y))],
  ['taken away', formulaPart(() => -50)],
])('a part that was %s is refused, and nothing is added', async (_, part) => {
  const shop = await openWorkshop('grbl');
  const journal = scratch().path('journal.jsonl');
  await run(shop.config({}, { stop: { maxTouches: 20 } }), { journal });
  shop.machine.part = part;
  const { error } = await run(shop.config({}, { stop: { maxTouches: 30 } }), { journal, resume: true });
  expect(error.message).toMatch(/the part or the frame has moved/);
  expect([readingsIn(journal).length, shop.crashes()]).toEqual([20, []]);
});

test.each([[[0, 0, 0]], [[-50, -20, -50]]])(
  'a GRBL with offset %j that is zeroed on opening is refused without a crash',
  async (offset) => {
    const shop = await openWorkshop('grbl', { offset, faults: [{ kind: 'disconnect', at: 12 }] });
    const journal = scratch().path('journal.jsonl');
    await run(shop.config(), { journal });
    shop.emulator.options.zeroOnOpen = true;
    const { error } = await run(shop.config(), { journal, resume: true });
    expect([error.message, shop.crashes()]).toEqual([expect.stringMatching(/frame has moved|has restarted/), []]);
  },
);
