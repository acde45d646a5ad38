import { existsSync } from 'node:fs';
import { chromium } from 'playwright-core';

/** The system's own, or else the one that `playwright-core install chromium` fetches. */
const executablePath = [
  process.env.CHROMIUM,
  '/usr/bin/chromium',
  '/usr/bin/google-chrome',
  chromium.executablePath(),
].find((path) => path && existsSync(path));

export const hasBrowser = executablePath !== undefined;
if (!hasBrowser && process.env.CI === 'true') throw new Error('Chromium is missing.');
if (!hasBrowser) console.warn('Skipping what needs a browser: install Chromium, or set CHROMIUM to its path.');

export const launch = () =>
  chromium.launch({ executablePath, args: ['--use-angle=swiftshader', '--enable-unsafe-swiftshader'] });

/** Opens a page, and keeps its console errors and its requests to anywhere else in `troubles`. */
export async function visit(browser, url, viewport = { width: 1000, height: 700 }) {
  const page = await browser.newPage({ viewport });
  const troubles = [];
  page.on('console', (message) => message.type() === 'error' && troubles.push(message.text()));
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on(
    'request',
    (request) =>
      /^(data|file):/.test(request.url()) ||
      request.url().startsWith(new URL(url).origin) ||
      troubles.push(request.url()),
  );
  await page.goto(url);
  return { page, troubles };
}
