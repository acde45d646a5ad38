import { parentPort, workerData } from 'node:worker_threads';
import type { NetSize } from '../estimate/net.js';
import { Preview } from '../estimate/preview.js';
import type { Region } from '../estimate/region.js';
import type { ScanState } from '../estimate/scan-evidence.js';

const { region, size } = workerData as { region: Region; size: NetSize };
const preview = new Preview(region, size);

parentPort?.on('message', (scans: ScanState[]) => parentPort?.postMessage(preview.sketch(scans)));
