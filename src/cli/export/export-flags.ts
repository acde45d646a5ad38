import type { Exported, ExportOptions } from '../../formats/cad/surface-writers.js';

export interface ExportFlags extends ExportOptions {
  readonly to: string;
  readonly touches?: boolean;
  readonly simplify?: number;
  readonly seconds?: number;
}

/** What the command says of the file that it has written. */
export type Notes = Omit<Exported, 'content'>;
