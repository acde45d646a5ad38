/** A figure to two digits, for a sentence. */
export const brief = (value: number): string => String(Number(value.toPrecision(2)));
