import type { Part } from './part.js';
import { virtualScan, type ScanSettings } from './virtual-scanner.js';

export interface ViewSettings extends ScanSettings {
  /** The diameter of the disc that the scanner sees at a time. With it, the scanner waits to be told where to look. */
  readonly view?: number;
}

/** Keeps the seeds of one scan's views apart from those of the next scan's. */
const SEED_STEP = 104_729;

/**
 * What a scanner sees from above of the disc about a place, one batch for each profile. Its rays are as dense as in a
 * scan of the whole part.
 * @param number Of the view, so that each has noise of its own.
 */
export function discView(
  part: Part,
  settings: ViewSettings,
  [x, y]: readonly number[],
  number: number,
): Float64Array[] {
  const { view: diameter = 0, offset = 0, tilt = [0, 0] } = settings;
  const [[x0, x1], [y0, y1], radius] = [part.bounds.x, part.bounds.y, diameter / 2];
  const [left, right] = [Math.max(x0, x - radius), Math.min(x1, x + radius)];
  const [front, back] = [Math.max(y0, y - radius), Math.min(y1, y + radius)];
  if (!(left < right && front < back)) return [];
  const seen: Part = {
    bounds: { x: [left, right], y: [front, back], z: part.bounds.z },
    height: (atX, atY) => (Math.hypot(atX - x, atY - y) <= radius ? part.height(atX, atY) : NaN),
  };
  const profiles = virtualScan(seen, {
    ...settings,
    seed: (settings.seed + SEED_STEP * number) % 2 ** 31,
    points: (settings.points * (right - left) * (back - front)) / ((x1 - x0) * (y1 - y0)),
    // The tilt is about the whole part's centre.
    offset: offset + (tilt[0] * (left + right - x0 - x1) + tilt[1] * (front + back - y0 - y1)) / 2,
  });
  return [...profiles].filter(({ length }) => length > 0);
}

/** The places that a scanner is asked to look at, as the profiles of one view after another. A view of nothing is one empty profile. */
export class AskedViews implements AsyncIterable<Float64Array[]> {
  private readonly places: (readonly number[])[] = [];
  private isDone = false;
  private wake?: () => void;

  constructor(
    private readonly part: Part,
    private readonly settings: ViewSettings,
  ) {}

  ask(place: readonly number[]): void {
    this.places.push(place);
    this.wake?.();
  }

  end(): void {
    this.isDone = true;
    this.wake?.();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Float64Array[]> {
    for (let number = 0; !this.isDone;) {
      const place = this.places.shift();
      if (!place) await new Promise<void>((resolve) => (this.wake = resolve));
      else {
        const profiles = discView(this.part, this.settings, place, number++);
        yield profiles.length > 0 ? profiles : [new Float64Array(0)];
      }
    }
  }
}

/** The profiles of a scan of the whole part or, for a scanner with a `view`, of each view that it is asked for. */
export const scansOf = (
  part: Part,
  settings: ViewSettings,
  asked: AskedViews,
): Iterable<Iterable<Float64Array>> | AsyncIterable<Iterable<Float64Array>> =>
  settings.view === undefined ? [virtualScan(part, settings)] : asked;
