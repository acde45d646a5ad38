import { grbl } from './grbl/entry.js';
import { ipp } from './ipp/entry.js';
import { lines } from './lines/entry.js';
import { linuxcnc } from './linuxcnc/entry.js';
import { marlin } from './marlin/entry.js';
import { rosbridge } from './rosbridge/entry.js';

export const PROBE_DRIVERS = [grbl, marlin, ipp, linuxcnc];
export const SCANNER_DRIVERS = [lines, rosbridge];
