import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { FAULTS } from '../../sim/emulator.js';
import { GRBL_DIALECTS } from '../../sim/grbl/state.js';
import { IPP_DIALECTS } from '../../sim/ipp/emulator.js';
import { Random } from '../../sim/random.js';
import { DeviceError, run } from '../../src/index.js';
import { readingsIn } from './journal-file.js';
import { randomPart } from './random-part.js';
import { offSurface, PROTOCOLS, unsafeMoves, workshop } from './workshop.js';

const DIALECTS = { grbl: GRBL_DIALECTS, marlin: ['stock', 'plain', 'advanced'], ipp: IPP_DIALECTS };
const KINDS = FAULTS.filter((kind) => kind !== 'offset');
const TOUCHES = 30;
const MAX_SITTINGS = 8;

/** One seeded run on a random part, with three faults and replies cut at random, resumed until it is done. */
export async function faultTrial(seed) {
  const random = new Random(seed, 8);
  const pick = (list) => list[Math.floor(random.uniform(0, list.length))];
  const protocol = PROTOCOLS[seed % 3];
  const part = randomPart(seed);
  const kinds = [KINDS[Math.floor(seed / 3) % KINDS.length], pick(KINDS), pick(KINDS)];
  const faults = kinds.map((kind, k) => ({ kind, at: 1 + Math.floor(random.uniform(18 * k, 18 * k + 15)) }));
  const shop = await workshop(protocol, {
    seed,
    part,
    faults,
    dialect: pick(DIALECTS[protocol]),
    split: pick([3, 20, undefined]),
    tipRadius: pick([0.5, 1, 2]),
    reports: protocol === 'ipp' ? 'centre' : pick(['centre', 'tip']),
    acceleration: pick([10, 50, 500]),
    offset: [random.uniform(-150, -110), random.uniform(-150, -110), random.uniform(-60, -45)],
    set: { 13: pick(['0', '1']) },
  });
  const [x, y] = [random.uniform(0, 85), random.uniform(0, 85)];
  const config = shop.config(
    { timeout: 0.5, keepOut: [{ x: [x, x + 15], y: [y, y + 15] }], safeZ: part.bounds.z[1] + 6 },
    { region: { ...part.bounds, z: [part.bounds.z[0] - 2, part.bounds.z[1] + 2] }, stop: { maxTouches: TOUCHES } },
  );
  const folder = mkdtempSync(join(tmpdir(), 'surfloop-trial-'));
  const journal = join(folder, 'journal.jsonl');
  const errors = [];
  let report;
  try {
    do {
      // The operator does as the message says.
      const advice = errors.at(-1)?.message ?? '';
      const locked = /--unlock/.test(advice);
      const options = {
        journal,
        resume: errors.length > 0,
        unlock: locked,
        home: !locked && protocol !== 'grbl' && /--home/.test(advice),
      };
      const outcome = await run(config, options);
      ({ report } = outcome);
      if (outcome.error) errors.push(outcome.error);
    } while (report.stopReason === 'failed' && errors.length < MAX_SITTINGS);
    const touches = readingsIn(journal).filter(({ kind }) => kind === 'touch');
    return {
      protocol,
      faults,
      messages: errors.map(({ message }) => message),
      finished: report.stopReason === 'max-touches' && report.touches === TOUCHES,
      unexplained: errors.filter((error) => !(error instanceof DeviceError) || /undefined|NaN/.test(error.message))
        .length,
      crashes: shop.crashes().length,
      unsafeMoves: unsafeMoves(shop.moves, config).length,
      falseTouches: touches.filter((touch) => !(offSurface(part, touch) < 0.02)).length,
    };
  } finally {
    await shop.close();
    rmSync(folder, { recursive: true });
  }
}
