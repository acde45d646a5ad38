// What is sent to a rosbridge server. ROS 2 takes these spellings of the types too.
import type { View } from '../device.js';
import { turnTowards } from '../ros/pose.js';

const ID = 'surfloop';

/** A second subscription with the same id takes the place of the first, and the server's own subscriber stays. */
export const subscribe = (topic: string, wishes: { type?: string; compression: string }): string =>
  JSON.stringify({ op: 'subscribe', id: ID, topic, ...wishes });

/** @param latch Whether a node that subscribes later gets the latest message. */
export const advertise = (topic: string, type: string, latch: boolean): string =>
  JSON.stringify({ op: 'advertise', id: ID, topic, type, latch });

/** @param latch As it was advertised, or the server logs a warning for each message. */
export const publish = (topic: string, msg: object, latch: boolean): string =>
  JSON.stringify({ op: 'publish', topic, msg, latch });

/** A PoseStamped at the place, whose z axis is the normal. Servers of ROS 1 and 2 both fill in a stamp that is left out. */
export const poseStamped = ({ point: [x, y, z], normal }: View, frame: string): object => ({
  header: { frame_id: frame },
  pose: { position: { x, y, z }, orientation: turnTowards(normal) },
});
