import { DeviceError } from '../../../drivers/device.js';
import type { ProbeRun } from '../../config/probe-run.js';
import { valueAt } from '../../filter/region.js';
import { fitSphere } from '../../fit/fit-sphere.js';
import { fitTip, type RingTouch, type TipFit } from '../../fit/fit-tip.js';
import { placeText } from '../../formats/message-numbers.js';
import { InputError } from '../../input-error.js';
import { along, type Vec3 } from '../../linalg/vector.js';
import type { Expectation } from '../../motion/reading.js';
import type { TouchCycle } from '../../motion/touch-cycle.js';
import { MISPLACED, steepestRing, type Sphere } from './sphere-set-up.js';

/** Statistical: they give the noise to 13%. */
const REPEATS = 30;
/** Where a surface to repeat on is looked for, as shares of the region. Each try with a dead input is a crash, so there are few. */
const PLACES = [
  [0.5, 0.5],
  [0.2, 0.6],
  [0.75, 0.25],
];
/**
 * A round goes through these rings so many times: the top, halfway down, and the steepest. Mixed like this, a drift
 * favours none. Statistical: it gives the radius to a quarter of the noise.
 */
const [RINGS, TURNS] = [[0, 1, 2, 1, 2, 0, 1, 2], 14];
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
/** In radians from the top: the rings that find the sphere. From the first, a misplaced one is still met. */
const FINDING = [0.35, 0.65];
/** No ring counts as scattering less than this share of the stated noise. */
const FINEST = 0.1;

const UP: Vec3 = [0, 0, 1];

const towards = (polar: number, azimuth: number): Vec3 => [
  Math.sin(polar) * Math.cos(azimuth),
  Math.sin(polar) * Math.sin(azimuth),
  Math.cos(polar),
];

/** The touches of a qualification. None goes on after a miss, so none goes deeper than its expectation allows. */
export class ProbeTrial {
  touches = 0;
  /** The ball's radius, if the machine has told it with a contact. */
  toldRadius?: number;

  /** @param afterTouch Gets the number of touches so far. */
  constructor(
    private readonly cycle: TouchCycle,
    private readonly config: ProbeRun,
    private readonly afterTouch?: (touches: number) => void,
  ) {}

  /** The heights of many touches at one place of the region. */
  async repeat(): Promise<number[]> {
    const { region, obstacles, tipRadius, sigma } = this.cycle.guard.limits;
    const open = PLACES.map(([u, v]): Vec3 => [valueAt(region.x, u), valueAt(region.y, v), region.z[0]]).filter(
      (point) => !obstacles.blocks(point),
    );
    if (open.length === 0) throw new InputError('The middle of the region is kept out. Give a region that is clear.');
    for (const point of open) {
      const first = await this.attempt({ point, normal: UP, sigma: Infinity });
      if (!first) continue;
      const heights = [first[2]];
      while (heights.length < REPEATS) {
        // The first touch may have been on a chip.
        const [z, known] = [Math.min(...heights) - tipRadius, heights.length > 1 ? sigma : Infinity];
        heights.push((await this.touch({ point: [point[0], point[1], z], normal: UP, sigma: known }, 'again'))[2]);
      }
      return heights;
    }
    throw new DeviceError(
      `${open.length} touches found nothing, so the region holds no part, or the probe's input is dead. ` +
        'Check the region and the work zero, and test the probe by hand.',
    );
  }

  /** Finds the sphere, and touches it from all sides above its equator. */
  async measureOn(sphere: Sphere): Promise<TipFit & { readonly steepest: number }> {
    const { tipRadius, sigma, mm } = this.cycle.guard.limits;
    const on = (centre: Vec3, reach: number, normal: Vec3, known: number): Promise<Vec3> =>
      this.touch({ point: along(centre, normal, reach - tipRadius), normal, sigma: known }, 'on the sphere');
    const vague = (MISPLACED * mm) / 2;
    const stated = sphere.diameter / 2 + tipRadius;
    const found = [await on(sphere.centre, stated, UP, vague)];
    let { centre, radius } = { centre: along(found[0], UP, -stated), radius: stated };
    for (const [ring, polar] of FINDING.entries()) {
      for (let k = 0; k < 4; k++)
        found.push(await on(centre, radius, towards(polar, ((2 * k + ring) * Math.PI) / 4), vague / (1 + 4 * ring)));
      ({ centre, radius } = this.sphereThrough(found, sphere));
    }

    const steepest = steepestRing(this.config, sphere.diameter / 2, Math.max(tipRadius, radius - sphere.diameter / 2));
    const touches: RingTouch[] = [];
    const round = async (): Promise<TipFit> => {
      for (let k = 0; k < RINGS.length * TURNS; k++) {
        const ring = RINGS[k % RINGS.length];
        const azimuth = GOLDEN_ANGLE * touches.filter((touch) => touch.ring === ring).length;
        const normal = towards((steepest * ring) / 2, azimuth);
        touches.push({ ring, centre: await on(centre, radius, normal, 10 * sigma) });
      }
      return fitTip(touches, FINEST * sigma);
    };
    const first = await round();
    return { ...(first.mayVaryWithSlope ? await round() : first), steepest };
  }

  /** Throws if it is not the stated one, since the steeper touches would then go astray. */
  private sphereThrough(centres: readonly Vec3[], { centre, diameter }: Sphere): { centre: Vec3; radius: number } {
    const { tipRadius, sigma, mm } = this.cycle.guard.limits;
    const refusal = new DeviceError(
      `what stands at ${placeText(centre)} is no sphere of diameter ${diameter}. Check --sphere and --diameter, and wipe the sphere.`,
    );
    let fit;
    try {
      fit = fitSphere(centres);
    } catch {
      throw refusal;
    }
    const isRound = Math.max(...fit.residuals.map(Math.abs)) <= 0.05 * mm + 5 * sigma;
    // An unstated ball adds its own radius.
    const allowed =
      (this.config.probe.tipRadius === undefined ? 5 : 1) * mm + Math.min(mm, 5 * sigma * fit.radiusSigma);
    const isNear = fit.centre.every((at, axis) => Math.abs(at - centre[axis]) <= MISPLACED * mm + allowed);
    if (!(isRound && isNear && Math.abs(fit.radius - tipRadius - diameter / 2) <= allowed)) throw refusal;
    return fit;
  }

  private async touch(expected: Expectation, where: string): Promise<Vec3> {
    const centre = await this.attempt(expected);
    if (centre) return centre;
    throw new DeviceError(
      `the probe found nothing ${where} at ${placeText(expected.point)}. Check that place and the work zero, and test the probe by hand.`,
    );
  }

  /** The ball's centre at the contact. The probe is lifted again. */
  private async attempt(expected: Expectation): Promise<Vec3 | undefined> {
    const { cycle } = this;
    const { sigma } = expected;
    const found =
      (await cycle.alongNormal(expected)) ??
      (await cycle.fromAbove(cycle.aim(expected), sigma, cycle.pastSurface(sigma)));
    await cycle.lift();
    this.toldRadius = found?.tipRadius || this.toldRadius;
    this.afterTouch?.(this.touches + 1);
    this.touches++;
    return found && along(found.contact, UP, cycle.guard.limits.toCentre);
  }
}
