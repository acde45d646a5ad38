import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const FOLDER = fileURLToPath(new URL('../../../shared/data/', import.meta.url));

export const hasData = existsSync(FOLDER);
if (!hasData && process.env.CI === 'true') throw new Error('The public scans are missing from ../shared/data.');
if (!hasData) console.warn('Skipping what needs the public scans: there is no ../shared/data.');

export const dataFile = (path) => FOLDER + path;
export const expectedClouds = hasData ? JSON.parse(readFileSync(dataFile('expected.json'), 'utf8')) : {};
