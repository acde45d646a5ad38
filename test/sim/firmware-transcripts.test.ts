// The emulators are sent what the real programs were sent, and must answer as those did.
import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { parseReply as parseIpp } from '../../drivers/ipp/codec.js';
import { inSeconds, LineChannel } from '../../drivers/transport/line-channel.js';
import { connector } from '../../drivers/transport/open-link.js';
import { formulaPart } from '../../sim/analytic-parts.js';
import { openWorkshop } from '../support/emulators.js';
import { dataFile, hasData } from '../support/shared-data.js';

/** What was sent, each with the lines that came before the next. A new run of surfloop is a new connection. */
function exchanges(name) {
  const found = [{ sent: '', replies: [] }];
  for (const line of readFileSync(dataFile(`../protocols/transcripts/${name}.txt`), 'utf8').split('\n')) {
    const [, mark, text] = /^[\d.]+ (op>|>|<|##) (.*)$/.exec(line) ?? [];
    if (mark === '<') found.at(-1).replies.push(text);
    else if (mark === '##' && text.startsWith('surfloop')) found.push({ connects: true, sent: '', replies: [] });
    else if (mark?.endsWith('>')) found.push({ sent: JSON.parse(text.replaceAll('\x91', '\\u0091')), replies: [] });
  }
  return found;
}

async function open(protocol, settings) {
  const shop = await openWorkshop(protocol, { sigma: 0, tipRadius: 0, acceleration: 100, overtravel: 2, ...settings });
  const connect = async () => new LineChannel(await connector({ port: shop.address, timeout: 10 })());
  return { shop, connect };
}

async function until(channel, last) {
  const lines = [];
  while (!last.test(lines.at(-1) ?? ''))
    lines.push((await channel.next(inSeconds(5))) ?? expect.fail(`silence after ${lines}`));
  return lines;
}

const numbers = (line) => (line.match(/-?\d+\.\d+/g) ?? []).map(Number);
const shape = (line) => line.replace(/-?\d+\.\d+/g, '#');
/** The state, the position and the probe input. When the other fields come depends on the polls that went before. */
const gist = (line) => line.replace(/^(<\w+\|MPos:[^|>]+).*?(\|Pn:P)?(\|(?!Pn)[^|]*)*>$/, '$1$2');

function expectAlike(got, real, within) {
  expect(shape(got)).toBe(shape(real));
  for (const [k, value] of numbers(real).entries())
    expect(Math.abs(numbers(got)[k] - value), `${got} for ${real}`).toBeLessThan(within);
}

const FAST = { 110: '2000', 111: '2000', 112: '1000' };
const AS_RECORDED = { start: [20, 20, 10], offset: [-20, -20, -10], part: formulaPart(() => 0), set: FAST };
const HOMING = { ...FAST, 20: '1', 22: '1' };

/** Replays up to a reset, and returns how many lines it compared. */
async function replayGrbl(channel, steps, { reconnect, skip = /^$/ } = {}) {
  let compared = 0;
  for (const [k, { sent, replies, connects }] of steps.entries()) {
    if (connects && reconnect) {
      channel = await reconnect();
      expect(await until(channel, /^Grbl/)).toEqual([steps[k + 1].replies[0]]);
    }
    if (sent === '?') {
      const real = replies.find((line) => /^<(Idle|Alarm)/.test(line));
      if (!real) continue;
      channel.send(sent);
      expectAlike(gist((await until(channel, /^</)).at(-1)), gist(real), 0.02);
      compared++;
    } else if (sent.endsWith('\n')) {
      channel.send(sent);
      const got = await until(channel, /^(ok|error|ALARM)/);
      if (got.at(-1).startsWith('ALARM')) return { compared, alarm: got.at(-1), rest: steps.slice(k) };
      // The lists of settings and of unused work systems were left out of the record, and builds differ in $I.
      const wanted = (line) => /^\[(GC|G5[14]|G92|TLO|PRB|HOME)/.test(line) && !(sent === '$#\n' && skip.test(line));
      const [ours, real] = [got, replies].map((lines) => lines.filter(wanted));
      expect(ours.map(shape), sent).toEqual(real.map(shape));
      for (const [n, line] of real.entries()) expectAlike(ours[n], line, 0.02);
      expect(got.at(-1), sent).toBe('ok');
      compared += real.length + 1;
    } else channel.send(sent);
  }
  return { compared };
}

describe.skipIf(!hasData)('the emulators replay', () => {
  test.each([
    ['fluidnc-probe-result', { dialect: 'fluidnc' }],
    // That FluidNC was changed to have a PRB line in $#, so that the run could go on.
    ['fluidnc-overtravel', { dialect: 'fluidnc' }, /PRB/],
    ['grblhal-scaling', { dialect: 'grblhal' }],
    // grblHAL began to brake sooner than the emulator does by default.
    ['grblhal-feed-override', { dialect: 'grblhal', reaction: 0.022, part: formulaPart((x) => 2 * x) }],
  ])('%s', async (name, settings, skip) => {
    const { connect } = await open('grbl', { ...AS_RECORDED, ...settings });
    expect((await replayGrbl(await connect(), exchanges(name), { skip })).compared).toBeGreaterThan(25);
  });

  test('grbl-reboot-on-open', async () => {
    const { shop, connect } = await open('grbl', {
      ...AS_RECORDED,
      start: [0, 0, 5],
      offset: [-20, -20, -10],
      part: { ...AS_RECORDED.part, height: () => -0.2 },
    });
    const steps = exchanges('grbl-reboot-on-open');
    const reconnect = () => ((shop.emulator.options.zeroOnOpen = true), connect());
    const first = steps.findIndex(({ sent }) => sent.startsWith('G0'));
    expect((await replayGrbl(await connect(), steps.slice(first), { reconnect })).compared).toBeGreaterThan(25);
    expect(shop.crashes()).toHaveLength(1);
  });

  test.each([
    ['grbl', { start: [21, 21, 11], offset: [-22, -22, -12], set: { ...HOMING, 132: '12' } }],
    ['grblhal', { start: [-1, -1, -1], offset: [0, 0, 0], set: HOMING, part: formulaPart(() => -9) }],
  ])('%s-soft-limit', async (dialect, settings) => {
    const { connect } = await open('grbl', { ...AS_RECORDED, ...settings, dialect, zeroOnOpen: true });
    const channel = await connect();
    await until(channel, /unlock/);
    const { alarm, rest } = await replayGrbl(channel, exchanges(`${dialect}-soft-limit`));
    const after = rest.flatMap(({ replies }) => replies);
    channel.send('\x18');
    const got = [alarm, ...(await until(channel, /MSG/))];
    for (const { sent } of rest.filter((step) => /^[?$]/.test(step.sent)).slice(0, 2)) channel.send(sent);
    await setTimeout(100);
    expect([...got, ...channel.unread()].map(gist)).toEqual(after.map(gist));
  });

  test.each([
    ['ipp-nist-no-tool', { toolless: true }, 6],
    ['ipp-nist-settings-left', {}, 150],
  ])('%s', async (name, settings, least) => {
    const { shop, connect } = await open('ipp', {
      ...settings,
      dialect: 'nist',
      unhomed: true,
      tipRadius: 3,
      start: [0, 0, 0],
      overtravel: 9,
    });
    let [channel, compared] = [undefined, 0];
    shop.machine.part = formulaPart(() => -50);
    for (const { sent, replies } of exchanges(name).filter((step) => step.sent)) {
      if (sent.startsWith('HANGUP')) {
        channel = undefined;
        continue;
      }
      channel ??= await connect();
      // NIST's server has no part, and finds each point where it is told to look.
      const nominal = /PtMeas\(X\((.*?)\), Y\((.*?)\), Z\((.*?)\), IJK\((.*?),/.exec(sent)?.slice(1).map(Number);
      if (nominal)
        shop.machine.part = formulaPart((x, y) =>
          nominal[3] === 0 ? nominal[2] : 100 * (x + y) > nominal[0] + nominal[1] ? 50 : 0,
        );
      channel.send(sent);
      const got = (await until(channel, / %$/)).map(parseIpp).filter(({ kind }) => kind === 'data' || kind === 'error');
      shop.machine.part = formulaPart(() => -50);
      const real = replies.map(parseIpp);
      expect(
        got.map(({ kind, number, reason }) => [kind, number, reason]),
        sent,
      ).toEqual(real.map(({ kind, number, reason }) => [kind, number, reason]));
      for (const [k, { values = new Map() }] of real.entries()) {
        expect([...(got[k].values?.keys() ?? [])], sent).toEqual([...values.keys()]);
        for (const [key, text] of values) {
          if (Number.isNaN(Number(text))) expect(got[k].values.get(key), sent).toBe(text);
          else
            expect(Math.abs(got[k].values.get(key) - text), `${key} after ${sent}`).toBeLessThan(
              nominal?.[3] ? 0.15 : 0.11,
            );
        }
        compared++;
      }
    }
    expect(compared).toBeGreaterThanOrEqual(least);
  });
});
