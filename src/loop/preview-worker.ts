import { parentPort, workerData } from 'node:worker_threads';
import type { NetSize } from '../filter/net.js';
import { Preview } from '../model/preview.js';
import type { Region } from '../filter/region.js';
import type { ScanState } from '../evidence/scan-evidence.js';

const { region, size } = workerData as { region: Region; size: NetSize };
const preview = new Preview(region, size);

parentPort?.on('message', (scans: ScanState[]) => parentPort?.postMessage(preview.sketch(scans)));
