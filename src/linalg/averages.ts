export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

export const mean = (values: readonly number[]): number => sum(values) / values.length;

/** The upper of the two middle values of an even count, and NaN for no values. */
export const median = (values: ArrayLike<number>): number =>
  values.length > 0 ? Float64Array.from(values).sort()[values.length >> 1] : NaN;
