import { InputError } from '../input-error.js';
import { SIGMAS_95 } from '../model/bars/bound.js';
import { Correction, groundAtZero } from './correction.js';
import { INCH, Interpreter, type Doubts } from './interpreter.js';
import { Leveller } from './leveller.js';
import type { MeasuredFace } from './top-face.js';
import { TopView } from './top-view.js';

/** Lengths are in the surface's units. */
export interface LevelOptions {
  /** Where Z was zeroed on the surface. The correction is 0 there. Without it, the correction is the surface's own z. */
  readonly zero?: readonly [x: number, y: number];
  /** How far a written move may be from the corrected path, and a chord from its arc. The default is 0.002 mm. */
  readonly chord?: number;
  /** The `bound95` of the run or the fit that made the surface. */
  readonly bound95?: number;
}

/** Lengths are in the surface's units, and along z. */
export interface LevelReport {
  readonly linesIn: number;
  readonly linesOut: number;
  readonly chord: number;
  /** The height of the surface at which the correction is 0. */
  readonly datum: number;
  /** The least and the largest correction along the cuts. */
  readonly correction: readonly [number, number];
  /** With a chance of 95%, the path is within this at the least certain place of the cuts. It needs error bars. */
  readonly error95?: number;
  /** The same for all places at once. It needs the option `bound95`. */
  readonly bound95?: number;
  readonly warnings: readonly string[];
}

/** In millimetres. It is about a step of a router, and an arc's error and the surface's add up to less than 0.005. */
export const DEFAULT_CHORD = 0.002;
/** In millimetres: ten times the rounding of what is written. */
const FINEST_CHORD = 0.0005;
/** In millimetres: a surface that is nowhere this near to Z0 was probably measured from another zero. */
const FAR_FROM_ZERO = 0.5;

/** Millimetres in a unit of a program that states none, given those in a unit of the measurement. */
export const assumedScale = (scale: number): number => (scale === INCH ? INCH : 1);

/** A warning, if corrections in this range of millimetres suggest that the zero was forgotten. */
export const farFromZero = (lowest: number, highest: number): string | false =>
  Math.max(lowest, -highest) > FAR_FROM_ZERO &&
  'The surface is nowhere near Z0. That is right only if the job keeps the Z zero of the measurement. ' +
    'If you zero Z on the part, say where with --zero.';

/**
 * Makes a program follow a surface. It holds one line at a time, so a caller must drop all that it was given if this throws.
 * @param faces In millimetres.
 * @param scale Millimetres in a unit of the options and of the report.
 */
export function* levelLines(
  faces: readonly MeasuredFace[],
  scale: number,
  lines: Iterable<string>,
  { zero, chord = DEFAULT_CHORD / scale, bound95 }: LevelOptions = {},
): Generator<string, LevelReport> {
  if (!(chord * scale >= FINEST_CHORD && chord < Infinity))
    throw new InputError(`The chord tolerance must be at least ${FINEST_CHORD} mm.`);
  const view = new TopView(faces);
  const datum = zero && groundAtZero(view, zero, scale);
  const correction = new Correction(view, datum?.z ?? 0, chord * scale);
  const interpreter = new Interpreter({ scale: assumedScale(scale), chord: chord * scale });
  const leveller = new Leveller(interpreter, correction);
  for (const line of lines) yield* leveller.level(line);

  const { lowest, highest, sigma, secant } = correction.alongCuts;
  if (lowest > highest)
    throw new InputError('The program has no cut at a stated X, Y and Z, so there is nothing to level.');
  const warnings = warningsOf(interpreter.doubts, scale);
  const doubt = !zero && farFromZero(lowest, highest);
  if (doubt) warnings.push(doubt);
  const hasBars = faces.every(({ sigmaAt }) => sigmaAt);
  return {
    linesIn: interpreter.line,
    linesOut: leveller.written,
    chord,
    datum: (datum?.z ?? 0) / scale,
    correction: [lowest / scale, highest / scale],
    error95: hasBars ? (SIGMAS_95 * Math.hypot(sigma, datum?.sigma ?? 0)) / scale + chord : undefined,
    // The surface may be off by its bound at the zero, and by as much the other way at a cut.
    bound95: bound95 === undefined ? undefined : bound95 * (secant + (datum?.secant ?? 0)) + chord,
    warnings,
  };
}

function warningsOf({ units, feed, height, shift, system, retract }: Doubts, scale: number): string[] {
  const assumed = assumedScale(scale) === INCH ? 'inches, and G20' : 'millimetres, and G21';
  const doubts: [number | undefined, string][] = [
    [units, `comes before any G20 or G21. It is read in ${assumed} is written before it.`],
    [feed, 'feeds before any F, which most controllers refuse. It is left so.'],
    [height, 'is the first to feed across from a position that is not stated in full. Such moves are not levelled.'],
    [shift, 'shifts the frame. The surface must have been measured in the frame that it sets.'],
    [system, 'chooses a work system other than G54. The surface must have been measured in that one.'],
    [retract, 'drills with no G98 or G99, on which controllers differ. G98 is written, which retracts further.'],
  ];
  return doubts.flatMap(([line, text]) => (line === undefined ? [] : `Line ${line} ${text}`));
}
