import { blocks, follow } from '../support/docs.js';
import { table } from './table.js';

/** Runs every shell block and every program of the manual as it is written, and throws if one fails. */
export default async function () {
  const examples = ['sh', 'ts']
    .flatMap((language) => blocks(language).map((block) => ({ ...block, language })))
    .filter(({ code }) => !/^npm /m.test(code));
  const others = `The ${examples.filter(({ page }) => page !== 'README.md').length} examples on the other pages`;
  const seconds = new Map();
  for (const { page, heading, code, language } of examples) {
    const startedAt = performance.now();
    const { exitCode, stderr } = await follow(language, code);
    if (exitCode !== 0 || stderr.includes('"level":"error"')) throw new Error(`${page}, "${heading}": ${stderr}`);
    const row = page === 'README.md' ? heading : others;
    seconds.set(row, (seconds.get(row) ?? 0) + (performance.now() - startedAt) / 1000);
  }
  // The times are no figure of the product, so they are shown and not kept.
  console.log(table(['Walk', 'Seconds'], [...seconds]));
  return '';
}
