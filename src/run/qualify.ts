import { DeviceError, type DeviceLog, type Probe } from '../../drivers/device.js';
import { parseConfig, type ConfigInput } from '../config/config.js';
import { InputError } from '../input-error.js';
import { Declined, engage, type Operator } from '../loop/engage.js';
import { ProbeRelease } from '../loop/probe-release.js';
import { ProbeTrial } from '../loop/qualify/measure-probe.js';
import { fromRepeats, fromSphere, type Qualification } from '../loop/qualify/qualification.js';
import { aroundSphere, type Sphere } from '../loop/qualify/sphere-set-up.js';
import { RunStore } from '../loop/store/run-store.js';
import { standingAt } from '../motion/stated-position.js';
import { loadPart } from './load-part.js';
import { checkPosition, SILENT } from './loop.js';
import { withNominalRegion } from './nominal-region.js';
import { wireProbe } from './wire-devices.js';

export interface QualifyOptions extends Omit<Operator, 'log'> {
  /** Without one, only the noise is measured, in the middle of the region. */
  readonly sphere?: Sphere;
  /** For `probe.driver: custom`. */
  readonly probe?: Probe;
  readonly log?: DeviceLog;
  /** Gets the number of touches so far. */
  readonly onProgress?: (touches: number) => void;
}

/**
 * Measures the probe of a config. The machine moves under the same checks as in a run.
 * Resolves with undefined if the operator declines or the signal aborts.
 */
export async function qualify(input: ConfigInput, options: QualifyOptions = {}): Promise<Qualification | undefined> {
  const { sphere, at, signal, log = SILENT } = options;
  const { probe: block, ...rest } = parseConfig(await withNominalRegion(input));
  if (!block) throw new InputError('The config has no probe to qualify.');
  checkPosition(options);
  const config = sphere ? aroundSphere({ ...rest, probe: block }, sphere) : { ...rest, probe: block };
  const part = (): ReturnType<typeof loadPart> => loadPart(config.sim.part, config.units, log);
  const driver = await wireProbe(config.probe, { config, log, part, probe: options.probe });
  const probe = at ? standingAt(driver, at) : driver;

  const release = new ProbeRelease(probe, log);
  signal?.addEventListener('abort', release.halt);
  try {
    await probe.open();
    const unknown = { landmarks: [], isInformed: false };
    const { cycle } = await engage(probe, config, { ...options, log }, new RunStore(config), unknown);
    const { tipRadius, mm } = cycle.guard.limits;
    const ofMachine = (await probe.state()).tipRadius;
    const trial = new ProbeTrial(cycle, config, options.onProgress);
    const found = sphere
      ? fromSphere(await trial.measureOn(sphere), sphere, {
          probe: block,
          toldRadius: trial.toldRadius ?? ofMachine,
          mm,
        })
      : fromRepeats(await trial.repeat(), block, tipRadius);
    return { ...found, touches: trial.touches };
  } catch (error) {
    release.halt();
    if (signal?.aborted || error instanceof Declined) return undefined;
    throw error instanceof DeviceError ? new DeviceError(`probe: ${error.message}`, { cause: error }) : error;
  } finally {
    signal?.removeEventListener('abort', release.halt);
    await release.close();
  }
}
