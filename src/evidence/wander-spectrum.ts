import { median, sum } from '../linalg/averages.js';

/** Frequencies are looked at from this many cycles a face. Below that, any shape is likelier than a wander. Judgement. */
const FEWEST_CYCLES = 6;
/** A wander must lower the deviance by this much. Measured: smooth parts reached 6, and a wander of half the noise 13 or more. */
const LEAST_GAIN = 9;
/** Of the memories that come within this deviance of the likeliest, the longest is taken. Judgement. */
const ALLOWED = 1;
/** At least this share of it must show alike in both halves of the lines. Judgement. */
const SHARED = 0.5;
/** A difference of this many times their median size is a sharp feature. Statistical: four sigmas. */
const SHARP = 6;
/** The powers of the frequency by which the spectrum of a shape may fall. */
const SHAPE_POWERS = [10, 18];
const [ORDER, ITERATIONS] = [3, 60];

/**
 * One standard deviation of a wander that lasts over several lines, from the mean height of each line's two halves.
 * A surface follows such a wander, so it leaves no residual. But it is rough from line to line, as a smooth part is not.
 * The heights' spectrum is fitted, by Whittle's likelihood, as white noise, a smooth shape and a first-order process.
 */
export function wanderOf(halves: readonly (readonly number[])[]): number {
  const lines = halves[0].length;
  const cycles = Array.from({ length: Math.floor((lines - ORDER) / 2) - FEWEST_CYCLES }, (_, k) => k + FEWEST_CYCLES);
  // The gain of one difference at each frequency.
  const gains = cycles.map((count) => 2 * Math.sin((Math.PI * count) / (lines - ORDER)));
  const steps = halves.map(differences);
  const [left, right] = steps.map((half) => transform(half, cycles));
  const spectrum = (sign: number): number[] =>
    gains.map((gain, k) => {
      const [real, imaginary] = [0, 1].map((part) => (left[k][part] + sign * right[k][part]) / 2);
      return (real ** 2 + imaginary ** 2) / gain ** (2 * ORDER);
    });
  const [power, unshared] = [spectrum(1), spectrum(-1)];
  if (!power.every((value) => value > 0)) return 0;

  // A gap in the differences acts as a sudden change of curvature.
  const ofGaps = steps.flat().includes(undefined) ? [2 * ORDER] : [];
  const others = [0, ...ofGaps, ...SHAPE_POWERS].map((exponent) => gains.map((gain) => gain ** -exponent));
  const fits = [];
  // A random walk strays from its mean as a process with a memory of a third of its length does.
  for (let memory = lines / 3; memory >= 1; memory /= 2) {
    const kept = Math.exp(-1 / memory);
    const form = gains.map((gain) => (1 - kept ** 2) / ((1 - kept) ** 2 + kept * gain ** 2));
    fits.push({ form, ...whittle(power, [form, ...others]) });
  }
  const best = Math.min(...fits.map(({ deviance }) => deviance));
  const found = fits.find(({ deviance }) => deviance <= best + ALLOWED);
  if (!found || whittle(power, others).deviance - best < LEAST_GAIN) return 0;
  const weighted = (values: readonly number[]): number =>
    sum(values.map((value, k) => (value * found.form[k]) / found.fitted[k] ** 2));
  return weighted(unshared) <= (1 - SHARED) * weighted(power) ? Math.sqrt(found.sizes[0]) : 0;
}

/** The differences that flatten a smooth shape's spectrum. Those at a crease or a step along the lines are left out. */
function differences(heights: readonly number[]): (number | undefined)[] {
  let steps = heights;
  for (let order = 0; order < ORDER; order++) steps = steps.slice(1).map((value, k) => value - steps[k]);
  const limit = SHARP * median(steps.map(Math.abs));
  const isSharp = (k: number): boolean =>
    steps.slice(Math.max(0, k - ORDER), k + ORDER + 1).some((step) => Math.abs(step) > limit);
  return steps.map((step, k) => (isSharp(k) ? undefined : step));
}

/** The Fourier coefficients under a taper, scaled so that white noise of variance 1 has a power of 1. */
function transform(
  steps: readonly (number | undefined)[],
  cycles: readonly number[],
): [real: number, imaginary: number][] {
  const { length } = steps;
  const tapered = steps.map((step = 0, k) => step * Math.sin((Math.PI * (k + 0.5)) / length) * Math.sqrt(2 / length));
  const along = (wave: (angle: number) => number, count: number): number =>
    tapered.reduce((total, value, k) => total + value * wave((2 * Math.PI * count * k) / length), 0);
  return cycles.map((count) => [along(Math.cos, count), along(Math.sin, count)]);
}

/** The likeliest sum of some forms, by multiplicative updates, which keep each size above 0. */
function whittle(
  power: readonly number[],
  forms: readonly (readonly number[])[],
): { sizes: number[]; fitted: number[]; deviance: number } {
  let sizes = forms.map((form) => Math.exp(sum(power.map((value, k) => Math.log(value / form[k]))) / power.length));
  for (let pass = 0; ; pass++) {
    const fitted = power.map((_, k) => forms.reduce((total, form, n) => total + sizes[n] * form[k], 0));
    if (pass === ITERATIONS)
      return { sizes, fitted, deviance: 2 * sum(fitted.map((value, k) => Math.log(value) + power[k] / value)) };
    sizes = forms.map((form, n) => {
      let [seen, expected] = [0, 0];
      fitted.forEach((value, k) => {
        seen += (form[k] * power[k]) / value ** 2;
        expected += form[k] / value;
      });
      return (sizes[n] * seen) / expected;
    });
  }
}
