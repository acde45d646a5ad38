/** Up to 10²², these are exact. */
const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** Rounds to so many significant digits, at most 14, without the text that `toPrecision` goes through. A near tie may go either way. */
export function significant(value: number, digits: number): number {
  const size = Math.abs(value);
  const decimals = digits - 1 - Math.floor(Math.log10(size));
  if (!(decimals >= 0 && decimals < POWERS.length)) return Number(value.toPrecision(digits));
  return (Math.sign(value) * Math.round(size * POWERS[decimals])) / POWERS[decimals];
}
