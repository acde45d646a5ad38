export interface StopSettings {
  readonly tolerance?: number;
  readonly maxTouches: number;
  /** No tolerance is claimed while a circle wider than this holds no measured point. */
  readonly maxGap: number;
}

export interface Standing {
  readonly touches: number;
  readonly bound95: number;
  readonly largestGap: number;
}

/** `fill-gap`: the error bars are within the tolerance, but they would not show a feature hidden in the widest gap. */
export type Verdict = 'tolerance' | 'max-touches' | 'fill-gap' | 'go-on';

export function verdict({ tolerance = -1, maxTouches, maxGap }: StopSettings, standing: Standing): Verdict {
  const within = standing.bound95 <= tolerance;
  if (within && standing.largestGap <= maxGap) return 'tolerance';
  if (standing.touches >= maxTouches) return 'max-touches';
  return within ? 'fill-gap' : 'go-on';
}
