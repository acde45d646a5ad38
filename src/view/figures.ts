/** Whole numbers do without the locale's data, which takes 35 ms to load. */
export const count = (value: number): string =>
  Number.isSafeInteger(value) ? String(value).replace(/\B(?=(\d{3})+$)/g, ',') : value.toLocaleString('en-US');

export const figure = (value: number): string => String(Number(value.toPrecision(3)));

export const percent = (share: number): string => `${Math.round(100 * share)}%`;

export function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** Round numbers between two limits: about `wanted` even ones, or on a logarithmic scale ones that start with 1, 2 or 5. */
export function ticks(low: number, high: number, wanted: number, logarithmic = false): number[] {
  if (!(high > low)) return [low];
  if (logarithmic && high > 4 * low) {
    const decades = Math.log10(high / low);
    const leads = 3 * decades <= wanted + 1 ? [1, 2, 5] : 2 * decades <= wanted + 1 ? [1, 3] : [1];
    const powers = Array.from({ length: Math.ceil(decades) + 2 }, (_, k) => 10 ** (Math.floor(Math.log10(low)) + k));
    const all = powers
      .flatMap((power) => leads.map((lead) => Number((lead * power).toPrecision(1))))
      .filter((tick) => tick >= low && tick <= high);
    return all.filter((_, k) => k % Math.ceil(all.length / (wanted + 1)) === 0);
  }
  const power = 10 ** Math.floor(Math.log10((high - low) / wanted));
  const step = power * ([1, 2, 5].find((lead) => (high - low) / (lead * power) <= wanted + 0.5) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, k) =>
    Number(((first + k) * step).toPrecision(12)),
  );
}

/** The ranges of a box, by their axes. */
export const boxText = (
  box: Partial<Record<'x' | 'y' | 'z', readonly number[]>>,
  shown: (end: number) => number | string,
): string =>
  (['x', 'y', 'z'] as const)
    .flatMap((axis) => (box[axis] ? `${axis} ${box[axis].map(shown).join(' to ')}` : []))
    .join(', ');
