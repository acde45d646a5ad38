/** A figure to two digits. */
export const brief = (value: number): string => String(Number(value.toPrecision(2)));

/** A length to four decimals, which is finer than a machine's step in millimetres and about one in inches. */
export const rounded = (value: number): number => Number(value.toFixed(4));

export const placeText = (place: readonly number[]): string => `(${place.map(rounded).join(', ')})`;
