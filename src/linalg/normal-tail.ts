/** The chance that a standard normal number lies beyond ±x, to 0.3%, after Börjesson and Sundberg. */
export const tails = (x: number): number =>
  (Math.sqrt(2 / Math.PI) * Math.exp((-x * x) / 2)) / (0.661 * x + 0.339 * Math.sqrt(x * x + 5.51));

/** The chance that it lies above x, which may be negative. */
export const tail = (x: number): number => (x > 38 ? 0 : x < 0 ? 1 - tail(-x) : tails(x) / 2);
