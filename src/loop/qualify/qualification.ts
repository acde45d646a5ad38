import type { ProbeConfig } from '../../config/config.js';
import { addedRadius, type RadiusTerm } from '../../evidence/tip-radius.js';
import type { TipFit } from '../../fit/fit-tip.js';
import { median } from '../../linalg/averages.js';
import type { Vec3 } from '../../linalg/vector.js';
import type { Sphere } from './sphere-set-up.js';

/** The keys of a config's `probe` block that a qualification gives. */
export interface ProbeKeys {
  /** The noise of a touch. */
  readonly sigma: number;
  /** The effective radius at a contact from straight above. With no sphere, it is the one that was stated. */
  readonly tipRadius: number;
  /** How that varies with direction. Missing with no sphere. */
  readonly radiusTerms?: readonly RadiusTerm[];
  /** One standard deviation of the radius, or the stated systematic error if that is larger. Missing with no sphere. */
  readonly systematic?: number;
}

export interface Qualification extends ProbeKeys {
  readonly touches: number;
  /** Those that met a chip. */
  readonly rejected: number;
  readonly sphere?: {
    /** Where it was found. */
    readonly centre: Vec3;
    /** In degrees: the steepest slope that was touched. */
    readonly steepest: number;
    /** The least and the largest effective radius up to that slope. */
    readonly radii: readonly [least: number, largest: number];
  };
  readonly warnings: readonly string[];
}

type Findings = Omit<Qualification, 'touches'>;

/** A repeat this many sigmas from the others met a chip. */
const CHIP_SIGMAS = 6;
/** The median of a normal number's size, in sigmas. */
const MEDIAN_SIZE = 0.6745;
/** An effective radius that is off by this share of the stated one, and by this many millimetres, is suspect. */
const [ODD_SHARE, ODD_LENGTH] = [0.1, 0.1];
/** Slopes that scatter this many times more than the top are worth a word. */
const ROUGH = 3;

const digits = (value: number): number => Number(value.toPrecision(2));

export function fromRepeats(heights: readonly number[], probe: ProbeConfig, tipRadius: number): Findings {
  const middle = median(heights);
  const usual = Math.max(probe.sigma, median(heights.map((z) => Math.abs(z - middle))) / MEDIAN_SIZE);
  const kept = heights.filter((z) => Math.abs(z - middle) <= CHIP_SIGMAS * usual);
  // About their straight line in time, since drift is no noise.
  const mean = kept.reduce((sum, z) => sum + z - middle, 0) / kept.length + middle;
  const times = kept.map((_, k) => k - (kept.length - 1) / 2);
  const slope = times.reduce((sum, time, k) => sum + time * (kept[k] - mean), 0) / Math.hypot(...times) ** 2;
  const sigma = Math.hypot(...kept.map((z, k) => z - mean - slope * times[k])) / Math.sqrt(kept.length - 2);
  const warnings = [
    'Every repeat read the same, so the machine reports in steps that hide the noise. The stated sigma is kept.',
  ];
  const rejected = heights.length - kept.length;
  return sigma > 0
    ? { sigma: digits(sigma), tipRadius, rejected, warnings: [] }
    : { sigma: probe.sigma, tipRadius, rejected, warnings };
}

/**
 * @param toldRadius The one that the machine tells. A run goes by that, so the difference is given as a term.
 * @param mm One millimetre, in the run's units.
 */
export function fromSphere(
  fit: TipFit & { readonly steepest: number },
  { diameter }: Sphere,
  { probe, toldRadius, mm }: { probe: ProbeConfig; toldRadius?: number; mm: number },
): Findings {
  const decimals = Math.round(4 - Math.log10(mm));
  const length = (value: number): number => Number(value.toFixed(decimals));
  const measured = fit.reach - diameter / 2;
  const tipRadius = Math.max(0, measured);
  const rest = length(measured - (toldRadius ?? tipRadius));
  const radiusTerms = [
    ...(rest === 0 ? [] : [{ size: rest, power: 0, lobes: 0, angle: 0 }]),
    ...fit.terms.map((term) => ({ ...term, size: length(term.size), angle: Math.round(term.angle) || 0 })),
  ];
  const radii = Array.from({ length: 72 * 8 }, (_, k) => {
    const [polar, azimuth] = [(fit.steepest * (k % 8)) / 7, (Math.floor(k / 8) * Math.PI) / 36];
    const sine = Math.sin(polar);
    return measured + addedRadius(fit.terms, [sine * Math.cos(azimuth), sine * Math.sin(azimuth), Math.cos(polar)]);
  });
  const [top, ...slopes] = fit.sigmas;
  const stated = toldRadius ?? probe.tipRadius ?? tipRadius;
  const warnings = [
    Math.abs(measured - stated) > Math.max(ODD_SHARE * stated, ODD_LENGTH * mm) &&
      `The radius is ${length(measured)}, far from the stated ${stated}. Check the sphere's diameter and the stylus.`,
    Math.max(...slopes) > ROUGH * Math.max(top, probe.sigma) &&
      `The slopes scatter by ${digits(Math.max(...slopes))} and the top by ${digits(top)}. Check the axes for backlash, and the sphere for play.`,
  ].filter((warning) => warning !== false);
  return {
    sigma: digits(Math.max(top, Math.hypot(...fit.sigmas) / Math.sqrt(fit.sigmas.length))),
    tipRadius: length(tipRadius),
    radiusTerms,
    systematic: Math.max(digits(fit.reachSigma), probe.systematic ?? 0),
    rejected: fit.rejected,
    sphere: {
      centre: [length(fit.centre[0]), length(fit.centre[1]), length(fit.centre[2])],
      steepest: Math.round((fit.steepest * 180) / Math.PI),
      radii: [length(Math.min(...radii)), length(Math.max(...radii))],
    },
    warnings,
  };
}
