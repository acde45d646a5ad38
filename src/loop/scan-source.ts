import type { Scanner } from '../../drivers/device.js';
import type { SavedScan } from '../formats/results/scan-checkpoint.js';
import { InputError } from '../input-error.js';
import type { Steering } from './scan-director.js';

export interface Feed {
  readonly scanner: Scanner;
  /** For a scanner that is told where to look. */
  readonly steering?: Steering;
  /** How its points are brought into work coordinates, in a form that can be compared. */
  readonly placement?: string;
  /** For a scanner that sends the same points each time. A resumed run passes over those that it has. */
  readonly source?: {
    readonly name: () => Promise<string>;
    /** Whether this source starts with all the points of the one that had that name. */
    readonly continues: (name: string) => Promise<boolean>;
  };
}

export interface Recognition {
  /** How many of the feed's points are in the voxels. */
  points: number;
  readonly others: readonly NonNullable<SavedScan['replayed']>[];
}

/**
 * Splits what a saved scan has taken from replayed sources into the points of this feed's own, and the other sources.
 * Throws if the feed's points would be placed otherwise than the same scanner's were before.
 */
export async function recognize({ source, placement }: Feed, saved?: SavedScan): Promise<Recognition> {
  const all = [...(saved?.earlier ?? []), ...(saved?.replayed ? [saved.replayed] : [])];
  const matches = await Promise.all(all.map(async (one) => source?.continues(one.source)));
  const own = all.find((_, k) => matches[k]);
  // Another file may well have been scanned from another side.
  const before = source ? own?.placement : saved?.placement;
  if (before !== undefined && placement !== undefined && before !== placement) {
    throw new InputError(
      `The saved scan was placed by ${before}, and the config's units, transform, profile and frame give ${placement}. ` +
        'Put them back, or start a new run.',
    );
  }
  return { points: own?.points ?? 0, others: all.filter((one) => one !== own) };
}
