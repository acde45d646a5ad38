import type { Mark, ThinnedScan, Trace } from '../evidence/trace.js';
import type { Vec3 } from '../linalg/vector.js';

/** What belongs to no face for one cause, as triangles. */
export interface Gap {
  readonly why: string;
  readonly points: Float32Array;
  readonly triangles: Uint32Array;
}

/** A part's faces as triangles, for drawing. Positions are from `origin`, so that floats suffice. */
export interface Sheet {
  readonly origin: Vec3;
  /** The axis that the first face looks along most nearly: 0, 1 or 2 for x, y or z. */
  readonly axis: number;
  readonly area: number;
  readonly points: Float32Array;
  readonly triangles: Uint32Array;
  readonly sigmas: Float32Array;
  /** 0 for a node that a scan has yet to reach. */
  readonly measured: Uint8Array;
  /** For each node, its index in `faces`. */
  readonly faceOf: Uint32Array;
  /** `middle` is a place for a label. */
  readonly faces: readonly { readonly isTable: boolean; readonly middle: Vec3 }[];
  /** The outlines and the control nets, each as the two ends of every segment. */
  readonly edges: Float32Array;
  readonly net: Float32Array;
  readonly gaps: readonly Gap[];
}

export interface Verdict {
  readonly headline: string;
  readonly detail: string;
  readonly tone: 'good' | 'plain' | 'caution' | 'bad';
}

export type Action = 'pause' | 'resume' | 'end-scan' | 'stop';

export interface Status extends Verdict {
  readonly title: string;
  readonly units: string;
  readonly finished: boolean;
  /** Those that can be taken now. */
  readonly actions: readonly Action[];
  readonly bound95?: number;
  readonly tolerance?: number;
  /** Against a nominal. The specks are then deviations from it. */
  readonly zone?: { readonly width?: number };
  readonly history: Trace['history'];
  readonly figures: readonly (readonly [label: string, value: string])[];
  readonly devices: readonly (readonly [name: string, state: string])[];
  readonly messages: readonly string[];
  readonly downloads: readonly string[];
  /** Where the probe is headed, and then the targets after that. */
  readonly targets: readonly Vec3[];
  /** For a run that can be replayed: the touch that is shown, and how many there are. */
  readonly replay?: readonly [at: number, of: number];
}

/** A page is sent only the parts that are not the very objects that it got last. */
export interface Scene {
  readonly status: Status;
  readonly sheet?: Sheet;
  readonly marks?: readonly Mark[];
  readonly specks?: ThinnedScan;
}

/** What a page sends. `ready` asks for the next scene, so a slow page gets fewer of them and never a backlog. */
export type Request = { readonly do: Action | 'ready' } | { readonly do: 'seek'; readonly touch: number };

/** What a page shows and controls. */
export interface Stage {
  /** Where the downloads are. */
  readonly folder: string;
  readonly downloads: readonly string[];
  scene(): Scene;
  handle(request: Request): void;
}
