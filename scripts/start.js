// Runs the demo: on a terminal slowly and in the browser, and otherwise at full speed.
import process from 'node:process';

const watched = process.stdout.isTTY && process.stdin.isTTY ? ['--pace', '--view', '--open'] : [];
process.argv.splice(2, 0, 'run', 'config/demo.yaml', '--out', 'out/demo', '--force', ...watched);
await import('../dist/src/cli/main.js');
