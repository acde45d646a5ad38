import { existsSync } from 'node:fs';
import { readCheckpoint } from '../../formats/results/scan-checkpoint.js';
import type { Model } from '../../model/model.js';
import type { Config } from '../../config/config.js';
import { Digitization } from './digitization.js';
import type { Reading } from '../../motion/reading.js';
import type { Outline } from '../../spline/trim/outline.js';
import { ScanIntake } from '../scan-intake.js';

/** The model of a saved run as it stood after its scan, and then after each reading. */
export function* replay(
  config: Config,
  readings: readonly Reading[],
  checkpoint: string,
  outline?: Outline,
): Generator<Model, void> {
  const run = new Digitization(config, { outline });
  const saved = existsSync(checkpoint) ? readCheckpoint(checkpoint).scans.map(({ voxels }) => voxels) : [];
  run.useScans(new ScanIntake(config, saved).state());
  yield run.model;
  for (const reading of readings) {
    run.addReading(reading);
    yield run.model;
  }
}
