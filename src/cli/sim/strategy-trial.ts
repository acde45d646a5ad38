import { footprint, type Part } from '../../../sim/part.js';
import { trueError, type TrueError } from '../../../sim/true-error.js';
import { samplePart } from '../../formats/results/face-samples.js';
import type { Units } from '../../formats/units.js';
import { InputError } from '../../input-error.js';
import { parseConfig } from '../../config/config.js';
import { sit } from '../../loop/sitting.js';
import { SILENT } from '../../run/loop.js';
import { virtualProbe } from '../../run/wire-devices.js';

export interface TrialProbe {
  readonly sigma: number;
  readonly tipRadius: number;
  readonly units: Units;
}

export interface Outcome extends TrueError {
  readonly touches: number;
  readonly seconds: number;
}

/** One simulated run of one strategy on a budget, held against the true part. */
export async function probed(
  part: Part,
  { units, sigma, tipRadius }: TrialProbe,
  strategy: string,
  maxTouches: number,
  seed: number,
): Promise<Outcome> {
  const margin = 0.02 * footprint(part) + 10 * sigma;
  const region = { ...part.bounds, z: [part.bounds.z[0] - margin, part.bounds.z[1] + margin] };
  const config = parseConfig({
    units,
    region,
    sim: { seed },
    probe: { driver: 'sim', sigma, tipRadius },
    plan: { strategy },
    stop: { maxTouches },
  });
  const probe = config.probe && virtualProbe(part, config, config.probe);
  const outcome = await sit(config, { feeds: [], probe }, { log: SILENT });
  const [{ report, error }, samples] = [outcome, samplePart(outcome)];
  const truth = samples && trueError(part, samples);
  if (!truth) throw error ?? new InputError(`${maxTouches} touches by ${strategy} gave no surface.`);
  return { ...truth, touches: report.touches, seconds: probe?.seconds ?? 0 };
}
