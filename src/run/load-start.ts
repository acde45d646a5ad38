import { extname } from 'node:path';
import type { DeviceLog } from '../../drivers/device.js';
import type { Config } from '../config/config.js';
import { inUnits } from '../formats/cad/export-surface.js';
import { describeReading, warnOfSkipped } from '../formats/cloud-reader.js';
import { readCloud } from '../formats/clouds/read-cloud.js';
import { readSurface } from '../formats/results/read-surface.js';
import { MILLIMETRES } from '../formats/units.js';
import type { Start } from '../loop/estimator/start.js';

export async function loadStart({ model: { start }, units }: Config, log: DeviceLog): Promise<Start | undefined> {
  if (start === undefined) return undefined;
  if (extname(start).toLowerCase() === '.json') return inUnits(readSurface(start), units).surface;
  const cloud = await readCloud(start);
  log.info(`Read ${start} ${describeReading(cloud)}.`);
  warnOfSkipped(log, start, cloud);
  return { points: cloud.points.map((value) => (value * MILLIMETRES[cloud.units ?? units]) / MILLIMETRES[units]) };
}
