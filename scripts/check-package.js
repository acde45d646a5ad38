// Installs the package in empty folders, from its tarball and from git, and uses it there as a user would.
import { execSync } from 'node:child_process';
import console from 'node:console';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import process from 'node:process';
import { pathToFileURL } from 'node:url';

const scratch = mkdtempSync(join(tmpdir(), 'surfloop-package-'));
const programs = [...readFileSync('docs/library.md', 'utf8').matchAll(/```ts\n([^]*?)```/g)].map((match) => match[1]);
const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

try {
  execSync(`npm pack --loglevel=error --pack-destination "${scratch}"`, { stdio: 'inherit' });
  const sources = { tarball: join(scratch, readdirSync(scratch)[0]), git: `git+${pathToFileURL(resolve('.')).href}` };
  for (const [name, source] of Object.entries(sources)) {
    const cwd = join(scratch, name);
    const shell = (command) => execSync(command, { cwd, stdio: 'inherit' });
    mkdirSync(cwd);
    writeFileSync(join(cwd, 'package.json'), '{ "private": true, "type": "module" }');
    const tools = ['typescript', '@types/node'].map((tool) => `"${tool}@${devDependencies[tool]}"`).join(' ');
    shell(
      `npm install --loglevel=error --no-audit --no-fund ${name === 'git' ? '--allow-git=all ' : ''}"${source}" ${tools}`,
    );
    shell('npx surfloop run node_modules/surfloop/config/demo.yaml --out out --view');
    for (const file of ['out/surface.step', 'out/report.html', 'node_modules/surfloop/dist/page/page.js']) {
      if (!existsSync(join(cwd, file))) throw new Error(`From the ${name}, ${file} is missing.`);
    }
    programs.forEach((program, k) => writeFileSync(join(cwd, `program-${k}.ts`), program));
    shell(
      `npx tsc --strict --module nodenext --target es2023 --types node ${programs.map((_, k) => `program-${k}.ts`).join(' ')}`,
    );
    programs.forEach((_, k) => shell(`"${process.execPath}" program-${k}.js`));
    console.log(`The package works from its ${name}.`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
