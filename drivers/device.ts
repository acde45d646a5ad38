import type { Observable } from 'rxjs';

/** A position in work coordinates, in the run's units. */
export type Position = readonly [x: number, y: number, z: number];

/** A device or its link has failed. The message says what happened and, where it can, what to do. */
export class DeviceError extends Error {
  override readonly name: string = 'DeviceError';
}

/** Where a driver tells the operator things that are no failure. */
export interface DeviceLog {
  info(message: string): void;
  warn(message: string): void;
}

export interface Scanner {
  /**
   * Batches of x, y, z in work coordinates. Subscribing connects, and unsubscribing lets go of the device.
   * It completes when the scan ends, and fails with a DeviceError.
   */
  readonly points$: Observable<Float64Array>;
  /** How many of the points that the device sent were lost on the way. */
  readonly dropped?: number;
}

/**
 * A machine with a touch probe. It makes one straight move at a time and plans none of its own.
 * Each call settles within a bounded time, and fails with a DeviceError.
 */
export interface Probe {
  /** Connects, and says where the machine stands. It never moves. */
  open(): Promise<Position>;
  /** A rapid move that pays no heed to the probe. It resolves on arrival. */
  move(to: Position): Promise<void>;
  /**
   * A guarded move. It resolves once the machine stands: with where the probe triggered, or with undefined at `to`.
   * @param feed In units a minute.
   */
  probe(to: Position, feed: number): Promise<Position | undefined>;
  /** Stops any motion in the machine's own safe way. A move that is under way rejects. */
  halt(): Promise<void>;
  close(): Promise<void>;
}
