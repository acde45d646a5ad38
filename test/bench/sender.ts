import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { beside, inFolder, timed } from './built.js';
import { frankeCloud } from './clouds.js';

/** Gives `work` a function that streams so many points to a fresh receiver. Two million in sweep order go round and round. */
export const withSender = (work) =>
  inFolder(async (path) => {
    writeFileSync(path('cloud'), new Float32Array(frankeCloud(2_000_000, 2000)));
    const sender = spawn(process.execPath, [beside('stream-ends.js'), 'send', path('cloud')]);
    const address = String(await once(sender.stdout, 'data')).trim();
    try {
      return await work((receiver, points) => {
        const { lines, peak } = timed(beside('stream-ends.js'), receiver, `${address}/${points}`);
        return { ...JSON.parse(lines[0]), peak };
      });
    } finally {
      sender.kill();
    }
  });
