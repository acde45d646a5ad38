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

/** x, y, z of one point after another. */
export type Batch = Float64Array | Float32Array;

/** Where a scanner is to look: a place on the part, and the unit normal that points out of the part there. */
export interface View {
  readonly point: Position;
  readonly normal: Position;
}

/** The way back to a scanner, for as long as its points are subscribed to. Each call settles once it has been sent. */
export interface Feedback {
  /** The scanner answers with a burst of points, or with an empty batch if it sees nothing there. */
  next(view: View): Promise<void> | void;
  done(): Promise<void> | void;
  /** Whether it takes views in the frame and units of its own points, and not in work coordinates. */
  readonly inOwnFrame?: boolean;
}

export interface Scanner {
  /**
   * Batches of x, y, z in work coordinates. Subscribing connects, and unsubscribing lets go of the device.
   * It completes when the scan ends, and fails with a DeviceError.
   */
  readonly points$: Observable<Batch>;
  /** How many of the points that the device sent were lost on the way. */
  readonly dropped?: number;
  /** How many markers the device sent for rays with no return. They are in no batch. */
  readonly noReturns?: number;
  /** For a scanner that can be told where to look. Silence does not end its scan, since it waits to be asked. */
  readonly feedback?: Feedback;
}

/** A guarded move could not start, because the probe was pressed. The machine has not moved, and takes commands. */
export class ProbePressed extends DeviceError {}

/** What a machine says of itself. Feeds are in units a minute. */
export interface MachineState {
  readonly position: Position;
  /** Why the machine must not move as it is, and what to do about it. */
  readonly problem?: string;
  /**
   * Why `position` may not be where the probe stands over the part, such as a restart with no homing since. It is a
   * clause with no advice, since homing and the operator's word both settle it.
   */
  readonly lostFrame?: string;
  /** Things that the operator should know, but that need not stop a run. Each is a sentence. */
  readonly warnings?: readonly string[];
  /** Machine position less work position. */
  readonly offset?: Position;
  /** The corners of the box that the machine refuses to leave, in work coordinates. A free axis has infinite ends. */
  readonly softLimits?: readonly [low: Position, high: Position];
  /** The length of each axis by the machine's settings, which many owners leave at the firmware's default. */
  readonly travel?: Position;
  /** The settings that the driver changes while it moves, as they were before that. They are in the driver's own units. */
  readonly originalSettings?: Readonly<Record<string, number>>;
  /** For the operator, such as the firmware and the work offset. */
  readonly facts?: Readonly<Record<string, string>>;
  /** How hard it brakes, in units a second squared. */
  readonly acceleration?: number;
  readonly maxFeed?: number;
  /** The feed at which the probe was qualified. */
  readonly touchFeed?: number;
  readonly tipRadius?: number;
  /** The step in which contacts are reported. */
  readonly resolution?: number;
  /** The length of the shortest guarded move that it can make. */
  readonly shortestProbe?: number;
}

/** In millimetres: how far a probe may be pushed, unless the config says. */
export const USUAL_OVERTRAVEL = 1;

export interface ProbeResult {
  /** Where the probe triggered, if it did. */
  readonly contact?: Position;
  /** The ball's effective radius at that contact, if the machine knows it. */
  readonly tipRadius?: number;
  /** Where the machine came to rest. */
  readonly stand: Position;
}

/** Something that is done to a machine only when the operator asks for it. */
export type Recovery = 'unlock' | 'home';

/**
 * A machine with a touch probe. It makes one straight move at a time and plans none of its own.
 * Each call settles within a bounded time, and fails with a DeviceError.
 */
export interface Probe {
  /** Connects. It never moves. */
  open(): Promise<void>;
  /** Reads the machine, and leaves its settings as they were. The frame and position that it finds are those from which later moves start. */
  state(): Promise<MachineState>;
  recover?(how: Recovery): Promise<void>;
  /** Whether the probe is pressed now. Undefined if the machine does not tell. */
  pressed?(): Promise<boolean | undefined>;
  /** Hands back, before `state`, the `originalSettings` of a run that may have been killed before it restored them. */
  recall?(originalSettings: Readonly<Record<string, number>>): void;
  /** A rapid move that pays no heed to the probe. It resolves on arrival. */
  move(to: Position): Promise<void>;
  /**
   * A guarded move in any direction, which ends at a contact or at `to`. It resolves once the machine stands.
   * @param feed In units a minute.
   */
  probe(to: Position, feed: number): Promise<ProbeResult>;
  /** Stops any motion in the machine's own safe way. A move that is under way rejects, and so does any later one. */
  halt(): Promise<void>;
  close(): Promise<void>;
}
