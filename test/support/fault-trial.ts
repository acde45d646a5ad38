import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { FAULTS } from '../../sim/emulator.js';
import { GRBL_DIALECTS } from '../../sim/grbl/state.js';
import { IPP_DIALECTS } from '../../sim/ipp/emulator.js';
import { distanceAbove } from '../../sim/part.js';
import { Random } from '../../sim/random.js';
import { DeviceError, run } from '../../src/index.js';
import { insideTest, loopsOf } from '../../src/spline/trim/outline.js';
import { readingsIn } from './journal-file.js';
import { randomPart } from './random-part.js';
import { onSegment, PROTOCOLS, workshop } from './workshop.js';
import { SET_UPS, withBlock } from './wrong-set-ups.js';

const DIALECTS = {
  grbl: GRBL_DIALECTS,
  marlin: ['stock', 'plain', 'advanced'],
  ipp: IPP_DIALECTS,
  linuxcnc: ['2.9', '2.10', 'inch'],
};
const STOP = { tolerance: 0.3, maxGap: 45, maxTouches: 60 };
/** The random parts are flattened by this factor, so that runs this short get to claim their tolerance. */
const FLATTER = 0.06;
/** The height of the boss on a stepped part, and what its survey needs. */
const [BOSS, STEPPED] = [4, { model: { faces: 'auto' }, stop: { ...STOP, maxTouches: 220 } }];
const MAX_SITTINGS = 12;
/** The default, on this region. */
const OBSTACLE_WIDTH = 38;

/** One seeded run with a wrong set-up and three faults, by an operator who does as each message says. */
export async function faultTrial(seed, { stepped = false, protocol = PROTOCOLS[seed % 3] } = {}) {
  const random = new Random(seed, 8);
  const pick = (list) => list[Math.floor(random.uniform(0, list.length))];
  const names = Object.keys(SET_UPS);
  const setUp = names[Math.floor(seed / 3) % names.length];
  const hilly = randomPart(seed);
  const tilt = random.uniform(0, 0.08);
  const boss = stepped ? BOSS : 0;
  const sheet = {
    bounds: {
      ...hilly.bounds,
      z: [FLATTER * hilly.bounds.z[0] - 0.5, FLATTER * hilly.bounds.z[1] + 106 * tilt + boss],
    },
    height: (x, y) => FLATTER * hilly.height(x, y) + tilt * x + (Math.hypot(x - 55, y - 45) < 24 ? boss : 0),
  };
  const top = sheet.bounds.z[1] + 2;
  const { part = sheet, block, machine, probe, mended, dead } = SET_UPS[setUp](random, sheet, top, protocol);
  const kinds = [FAULTS[seed % FAULTS.length], pick(FAULTS), pick(FAULTS)];
  const faults = kinds.map((kind, k) => ({ kind, at: 1 + Math.floor(random.uniform(26 * k, 26 * k + 22)) }));
  const shop = await workshop(protocol, {
    ...{ seed, faults, part: block ? withBlock(part, block) : part, start: [0, 0, top + 25] },
    dialect: pick(DIALECTS[protocol]),
    split: pick([3, 20, undefined]),
    tipRadius: pick([0.5, 1, 2]),
    reports: protocol === 'ipp' ? 'centre' : pick(['centre', 'tip']),
    acceleration: pick([10, 50, 500]),
    offset: [random.uniform(-150, -110), random.uniform(-150, -110), random.uniform(-70, -55)],
    set: { 13: pick(['0', '1']) },
    ...machine,
  });
  shop.machine.dead = dead === true;
  // The home switches are above everything.
  shop.machine.settings.start = [0, 0, top + 40];
  const configWith = (changes) =>
    shop.config(
      { timeout: 0.5, safeZ: top + 4, ...probe, ...changes?.probe },
      {
        region: { ...sheet.bounds, z: [sheet.bounds.z[0] - 2, changes?.top ?? top] },
        stop: STOP,
        ...(stepped ? STEPPED : {}),
      },
    );

  const crashes = [];
  const watch = { sigma: () => Infinity };
  const slip = shop.machine.slip.bind(shop.machine);
  shop.machine.slip = (by) => {
    if (!slip(by)) return false;
    // Until two touches agree, nothing tells a slip from a wrong work zero or a chip.
    watch.wrongZero ||= readingsIn(journal).length < 2;
    return (watch.slipped = true);
  };
  shop.onMove = (move) =>
    move.crash && crashes.push(isAftermath(move, shop) ? crashes.at(-1) : causeOf(move, shop, block, watch));
  const folder = mkdtempSync(join(tmpdir(), 'surfloop-trial-'));
  const journal = join(folder, 'journal.jsonl');
  const errors = [];
  let [config, kept, lost, knowsPlace] = [configWith(), [], 0, false];
  let outcome;
  try {
    do {
      const [advice = '', before = ''] = errors.map(({ message }) => message).toReversed();
      // A run whose touches lie in two frames cannot be mended.
      const anew = [advice, before].every((message) => /known point|meet it again/.test(message));
      if (/met something/.test(advice)) config = configWith(mended);
      if (/input (is|may be) dead/.test(advice)) shop.machine.dead = false;
      knowsPlace ||= /--at|work (zero|offset)|lost its position|may be lost/.test(advice);
      const home = protocol !== 'grbl' && /--home/.test(advice) && !/--unlock/.test(advice);
      if (/Jog the probe|already pressed/.test(advice)) shop.machine.position = shop.machine.position.with(2, top + 40);
      if (anew) kept = [];
      if (knowsPlace || home) watch.slipped = false;
      watch.sigma = () => Infinity;
      outcome = await run(config, {
        ...{ journal, resume: errors.length > 0 && !anew, unlock: /--unlock/.test(advice), home },
        at: knowsPlace && !home ? shop.machine.position : undefined,
        onEvidence: ({ history }) => (watch.informed = history.length > 0),
        onSurface: (estimate) =>
          (watch.sigma = ([x, y]) => (watch.informed ? Math.sqrt(estimate.variance(x / 100, y / 100)) : Infinity)),
      });
      if (outcome.error) errors.push(outcome.error);
      const now = readingsIn(journal).map(JSON.stringify);
      if (!anew || outcome.hasNewData)
        lost += kept.filter((line, k) => now[k] !== line).length + Math.abs(outcome.report.touches - now.length);
      kept = anew && !outcome.hasNewData ? [] : now;
    } while (outcome.error && errors.length < MAX_SITTINGS);
    const claimed = outcome.report.toleranceMet === true;
    const isOff =
      claimed &&
      largestError(outcome, stepped ? onEitherSide(part) : (point) => distanceAbove(part, ...point), block) >
        STOP.tolerance;
    return {
      ...{ protocol, setUp, faults, crashes, lost, claimed, faces: outcome.faces?.length ?? 0 },
      messages: errors.map(({ message }) => message),
      finished: !outcome.error,
      unexplained: errors.filter((error) => !(error instanceof DeviceError) || /undefined|NaN/.test(error.message))
        .length,
      falseClaim: isOff && !watch.wrongZero,
      wrongZero: isOff && watch.wrongZero === true,
    };
  } finally {
    await shop.close();
    rmSync(folder, { recursive: true });
  }
}

/**
 * A dead probe that has been driven past its overtravel scrapes the part with every further move. So does one that an I++
 * server has pulled out, when it goes back down the search that crashed to begin the next.
 */
function isAftermath({ guarded, to }, { moves, machine }) {
  if (guarded || !machine.dead) return false;
  const search = moves.findLast((move) => move.guarded);
  return Boolean(moves.at(-2)?.crash || (search?.crash && onSegment(to, search)));
}

/** Why a crash was beyond the controller's knowledge, or `avoidable`. */
function causeOf({ guarded, from, to, crash }, { machine, moves }, block, { sigma, slipped }) {
  if (slipped && (machine.dead || /body/.test(crash))) return 'slipped';
  if (!guarded) return block && block.x[1] - block.x[0] < OBSTACLE_WIDTH && from[2] === to[2] ? 'narrow' : 'avoidable';
  if (!machine.dead) return 'avoidable';
  const sinceTrigger = moves.slice(moves.findLastIndex(({ trigger }) => trigger) + 1);
  if (sinceTrigger.length === moves.length) return 'never triggered';
  const onBlock =
    block && to[2] < block.top + 2 && [block.x, block.y].every(([low, high], k) => to[k] > low - 3 && to[k] < high + 3);
  return onBlock || sigma(to) > 0.2 ? 'died' : 'avoidable';
}

/** A face may overhang a step by the accuracy of its outline, so a point is held against the heights that near to it. */
const onEitherSide =
  ({ height }) =>
  ([x, y, z]) => {
    const around = Array.from({ length: 8 }, (_, k) => [
      1.5 * Math.cos((k * Math.PI) / 4),
      1.5 * Math.sin((k * Math.PI) / 4),
    ]);
    return Math.min(
      ...[[0, 0], ...around].map(([dx, dy]) => Math.abs(z - height(x + dx, y + dy))).filter(Number.isFinite),
    );
  };

/** Over the faces that are handed over, leaving out what a clamp hides. */
function largestError({ faces }, errorAt, block) {
  const places = Array.from({ length: 41 ** 2 }, (_, k) => [Math.floor(k / 41) / 40, (k % 41) / 40]);
  const hidden = (point) =>
    block &&
    [block.x, block.y].every(([low, high], k) => Math.abs(point[k] - (low + high) / 2) < (high - low) / 2 + 16);
  const points = faces
    .filter(({ role }) => role === 'part')
    .flatMap(({ estimate: { surface }, outline }) => {
      const inside = outline ? insideTest(loopsOf(outline)) : () => true;
      return places.filter((place) => inside(...place)).map((place) => surface.point(...place));
    });
  return Math.max(...points.filter((point) => !hidden(point)).map((point) => Math.abs(errorAt(point))));
}
