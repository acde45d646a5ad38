import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { LineChannel } from '../../drivers/transport/line-channel.js';
import { connector } from '../../drivers/transport/open-link.js';
import { formulaPart } from '../../sim/analytic-parts.js';
import { openWorkshop } from '../support/emulators.js';
import { dataFile, hasData } from '../support/shared-data.js';

const BYTES = {
  '<empty>': '\n',
  '(later)': '',
  '?': '?',
  '!': '!',
  '~': '~',
  '^X': '\x18',
  x85: '\x85',
  'G21\\r': 'G21\r\n',
};
const HEIGHT = /(?<=Pos:[^,]+,[^,]+,)[^|]+/;

test.skipIf(!hasData)('the emulator answers as real GRBL 1.1h firmware did', async () => {
  const settings = {
    part: formulaPart(() => -5),
    start: [0, 0, 0],
    tipRadius: 0,
    sigma: 0,
    acceleration: 10,
    overtravel: 2,
  };
  const shop = await openWorkshop('grbl', settings);
  const channel = new LineChannel(await connector({ port: shop.address, timeout: 10 })());
  const script = readFileSync(dataFile('../protocols/grbl-transcript.txt'), 'utf8').split('\n');
  let [checked, timed] = [0, false];

  for (const step of script.filter((line) => !/^(#|\(power-on|$)/.test(line))) {
    if (step.startsWith('>')) {
      // From here on the heights depend on when a report was asked for. Moves are slowed, so that none ends.
      [timed, shop.machine.settings.speed] = [true, 0.001];
      channel.send(`${step.slice(1).replace(' (no wait)', '')}\n`);
      await vi.waitFor(() => expect(shop.machine.feed).toBeGreaterThan(0));
      continue;
    }
    const [sent, answer] = step.split(/ => ?/);
    const expected = answer
      .replace('(nothing)', '')
      .split(/(?:^| )\|(?= |$)/)
      .map((line) => line.trim())
      .filter(Boolean);
    channel.send(BYTES[sent] ?? `${sent}\n`);
    for (const line of expected) {
      const got = await channel.next(performance.now() + 10_000);
      expect(got?.replace(HEIGHT, ''), step).toBe(line.replace(HEIGHT, ''));
      const oneStep = /\.\d{4}/.test(line) ? 0.00021 : 0.0041;
      if (!timed && HEIGHT.test(line))
        expect(Math.abs(HEIGHT.exec(got)[0] - HEIGHT.exec(line)[0]), step).toBeLessThan(oneStep);
      checked++;
    }
    if (expected.length === 0) await setTimeout(30);
    expect(channel.unread(), step).toEqual([]);
  }
  expect(checked).toBeGreaterThan(180);
});
