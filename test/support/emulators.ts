// Emulators on loopback ports that last for one test.
import { onTestFinished } from 'vitest';
import { listen } from '../../sim/listen.js';
import { RosbridgeEmulator } from '../../sim/rosbridge/emulator.js';
import { workshop } from './workshop.js';

/** Hands each link to `serve`, and gives the address. */
export async function serving(address, serve) {
  const listener = await listen(address, (link) => void serve(link));
  onTestFinished(() => listener.close());
  return listener.address;
}

/** Publishes a scan of the part on /cloud, and gives the address. */
export function rosbridgeOver(part, settings) {
  const emulator = new RosbridgeEmulator(part, {
    topic: '/cloud',
    type: 'PointCloud2',
    maxMessageSize: 1e7,
    ...settings,
  });
  return serving('ws://127.0.0.1:0', (link) => emulator.serve(link));
}

export async function openWorkshop(protocol, options) {
  const shop = await workshop(protocol, options);
  onTestFinished(shop.close);
  return shop;
}
