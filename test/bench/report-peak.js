// Prints the process's peak memory in kB as it exits. On Linux, maxRSS starts from the parent's and so cannot be used.
import console from 'node:console';
import { existsSync, readFileSync } from 'node:fs';
import process from 'node:process';

const STATUS = '/proc/self/status';

process.on('exit', () =>
  console.log(
    existsSync(STATUS) ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'))[1] : process.resourceUsage().maxRSS,
  ),
);
