import { z } from 'zod';
import { scannerDriver } from '../entry.js';
import { steerable } from '../feedback-keys.js';
import { LENGTH_UNITS, link, live, seconds, section, sensor } from '../keys.js';

export const rosbridge = scannerDriver(
  section({
    driver: z.literal('rosbridge'),
    ...sensor,
    ...link,
    ...live,
    ...steerable,
    units: z.enum(LENGTH_UNITS).default('m'),
    port: z.string().regex(/^wss?:\/\//, 'must be a WebSocket, such as ws://127.0.0.1:9090'),
    idle: seconds.default(5),
    topic: z.string().min(1).default('/cloud'),
    type: z.enum(['PointCloud2', 'LaserScan']).default('PointCloud2'),
    compression: z.enum(['cbor', 'none']).default('cbor'),
    reconnect: z.number().min(0).max(1e6).default(30),
    noReturn: z.array(z.number()).max(16).optional(),
    frame: z.string().regex(/[^/]/, 'must name a frame').optional(),
    tfWait: seconds.default(2),
    viewTopic: z.string().min(1).default('/surfloop/next_view'),
    doneTopic: z.string().min(1).default('/surfloop/done'),
  }).refine(
    ({ frame, profile }) => !(frame && profile),
    'takes a frame or a profile, since each says where a cloud is',
  ),
  async (block, { connect, log }) => {
    const { RosbridgeScanner } = await import('./driver.js');
    const tf = block.frame === undefined ? undefined : { frame: block.frame, wait: block.tfWait };
    const feedbackTopics = block.feedback ? { view: block.viewTopic, done: block.doneTopic } : undefined;
    return new RosbridgeScanner(connect, { ...block, profiles: block.profile !== undefined, tf, feedbackTopics }, log);
  },
);
