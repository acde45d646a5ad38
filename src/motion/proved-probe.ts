import { DeviceError } from '../../drivers/device.js';
import { along, type Vec3 } from '../linalg/vector.js';
import { KNOWN_SHARE, reachable, repeatSigma, revisit, scannedLandmarks, type Landmark } from './landmarks.js';
import type { Aim, Expectation, Reading } from './reading.js';
import { FrameMoved } from './recheck.js';
import type { TouchCycle } from './touch-cycle.js';

/** Gives the touches that the model trusts. */
type Touched = () => Promise<readonly Landmark[]>;

/** A chip or a hole can spoil one proof, so this many known points are tried. */
const TRIES = 3;
/** A known point that is off by more than this many millimetres, and this many sigmas of a difference, has moved. */
const [MOVED, MOVED_SIGMAS] = [0.1, 6];

/**
 * Makes readings with a probe whose input may die at any moment. It goes past the expected surface only as far as the
 * overtravel allows, and deeper only after it has triggered on a known point. A miss counts only once it has again.
 */
export class ProvedProbe {
  /** @param trusted Whether the probe has been seen to trigger in this sitting. */
  constructor(
    private readonly cycle: TouchCycle,
    public trusted: boolean,
  ) {}

  /**
   * Leaves the probe down after a touch, so that the reading can be saved before anything else happens. A miss that
   * comes back while `trusted` is false could not be proved, since no point is known yet.
   */
  async measure(target: Aim, expected: Expectation, touched: Touched): Promise<Reading> {
    const { cycle } = this;
    const { toCentre, tipRadius, sigma, overtravel } = cycle.guard.limits;
    const aim = cycle.aim(expected);
    const isKnown = expected.sigma <= KNOWN_SHARE * overtravel;
    if (!this.trusted) await this.prove(touched);

    const past = expected.nearEdge && !isKnown ? Infinity : cycle.pastSurface(expected.sigma);
    let found = (await cycle.alongNormal(expected)) ?? (await cycle.fromAbove(aim, expected.sigma, past));
    if (!found && aim[2] - past > cycle.floorUnder(aim)) {
      await this.prove(touched);
      found = await cycle.fromAbove(aim, Infinity, Infinity);
    } else if (found && isKnown && this.trusted && found.contact[2] - aim[2] > 2 * past) {
      // Either something lies on the part, or the frame has slipped and this reading would be false.
      await this.prove(touched);
    }
    if (!found) {
      await this.prove(touched);
      return { kind: 'miss', target, centre: [aim[0], aim[1], cycle.floorUnder(aim) + toCentre], tipRadius };
    }
    this.trusted = true;
    const centre = along(found.contact, [0, 0, 1], toCentre);
    return { kind: 'touch', target, centre, tipRadius: found.tipRadius || tipRadius, sigma, approach: found.approach };
  }

  /** Throws unless one of these touches repeats to within `slack`, or within its noise. */
  async confirmFrame(landmarks: readonly Landmark[], slack: number): Promise<void> {
    const { cycle } = this;
    let failure: DeviceError | undefined;
    for (const landmark of reachable(cycle, landmarks).slice(0, TRIES)) {
      const shift = await revisit(cycle, landmark);
      const noise = MOVED_SIGMAS * repeatSigma(cycle, landmark);
      if (Math.abs(shift ?? NaN) <= Math.max(slack, noise)) return void (this.trusted = true);
      if (!failure || shift !== undefined) failure = new FrameMoved(landmark, shift);
    }
    if (failure) throw failure;
  }

  /** Has the probe trigger on a point that it touched before, or else on one that was scanned, if there is any. */
  private async prove(known: Touched): Promise<void> {
    const touched = await known();
    const { cycle } = this;
    const { terrain, limits, position } = cycle.guard;
    if (touched.length > 0) return this.confirmFrame(nearestFirst(touched, position), MOVED * limits.mm);
    if (this.trusted || !terrain || terrain.isModelled) return;
    const scanned = nearestFirst(reachable(cycle, scannedLandmarks(terrain, limits)), position);
    const places = Array.from({ length: Math.min(TRIES, scanned.length) }, (_, k) => (k * scanned.length) / TRIES);
    for (const place of places) {
      if ((await revisit(cycle, scanned[Math.floor(place)])) !== undefined) return void (this.trusted = true);
    }
    if (places.length === 0) return;
    throw new DeviceError(
      `the probe did not trigger at ${places.length} places where the scan shows the part, so its input is dead, or the ` +
        'scan lies too high. Test the probe by hand and pass --probe-tested, or mend scanner.transform.',
    );
  }
}

function nearestFirst(landmarks: readonly Landmark[], [x, y]: Vec3): Landmark[] {
  const apart = ({ centre }: Landmark): number => Math.hypot(centre[0] - x, centre[1] - y);
  return landmarks.toSorted((a, b) => apart(a) - apart(b));
}
