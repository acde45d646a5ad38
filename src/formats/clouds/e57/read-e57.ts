import type { ByteSource } from '../../byte-source.js';
import { Batcher, countNoReturn, type CloudNotes } from '../../cloud-reader.js';
import { withoutMarkers } from '../../markers.js';
import { childAt, childrenOf, xmlRoot, type XmlElement } from '../../xml.js';
import { Field } from './field.js';
import { Pages } from './pages.js';

const MAX_XML_BYTES = 64 * 2 ** 20;
/** How far one field's stream may run ahead of another's. Writers keep them within a few packets. */
const MAX_LEAD_BYTES = 16 * 2 ** 20;
const [SECTION_HEADER_BYTES, DATA_PACKET] = [32, 1];
const COORDINATES = [
  ['cartesianX', 'cartesianY', 'cartesianZ', 'cartesianInvalidState'],
  ['sphericalRange', 'sphericalAzimuth', 'sphericalElevation', 'sphericalInvalidState'],
];

/** ASTM E2807: every scan's points, each moved by its own pose, in metres. One packet is held at a time. */
export function* readE57(source: ByteSource, notes: CloudNotes): Generator<Float64Array> {
  const pages = new Pages(source);
  const [offset, length] = pages.xml;
  if (length > MAX_XML_BYTES) throw source.error(`its header claims ${length} bytes of XML, which is over 64 MB.`);
  const scans = childrenOf(childAt(xmlRoot(source, pages.read(pages.logical(offset), length).toString()), 'data3D'));
  const posed = scans.filter((scan) => childAt(scan, 'pose')).length;
  notes.units = 'm';
  notes.format = `E57, ${scans.length} scan${scans.length === 1 ? '' : 's'}${posed > 0 ? `, ${posed} with a pose` : ''}`;
  for (const [k, scan] of scans.entries()) {
    const place = poseOf(source, childAt(scan, 'pose'), k + 1);
    for (const batch of withoutMarkers(scanPoints(source, pages, childAt(scan, 'points'), notes, k + 1), notes))
      yield place(batch);
  }
}

/** Moves a batch in place: by the pose's unit quaternion, and then by its translation. */
function poseOf(
  source: ByteSource,
  pose: XmlElement | undefined,
  scan: number,
): (points: Float64Array) => Float64Array {
  if (!pose) return (points) => points;
  // An element with no text is 0, and a rotation of all zeros is none.
  const numbers = (part: string, names: string): number[] =>
    names.split('').map((name) => Number(childAt(pose, part, name)?.text ?? 0));
  const [[w, i, j, k], [dx, dy, dz]] = [numbers('rotation', 'wxyz'), numbers('translation', 'xyz')];
  if (!Number.isFinite(w + i + j + k + dx + dy + dz))
    throw source.error(`the pose in the header of scan ${scan} is not numbers.`);
  const twice = 2 / (w * w + i * i + j * j + k * k || 1);
  return (points) => {
    for (let at = 0; at < points.length; at += 3) {
      const [x, y, z] = [points[at], points[at + 1], points[at + 2]];
      const [a, b, c] = [twice * (j * z - k * y), twice * (k * x - i * z), twice * (i * y - j * x)];
      points[at] = x + w * a + j * c - k * b + dx;
      points[at + 1] = y + w * b + k * a - i * c + dy;
      points[at + 2] = z + w * c + i * b - j * a + dz;
    }
    return points;
  };
}

/** The fields that hold values, in the order of their streams. */
const leavesOf = (element: XmlElement | undefined): XmlElement[] =>
  childrenOf(element).flatMap((child) =>
    /^(Structure|Vector)$/.test(child.attributes.type) ? leavesOf(child) : child,
  );

function* scanPoints(
  source: ByteSource,
  pages: Pages,
  points: XmlElement | undefined,
  notes: CloudNotes,
  scan: number,
): Generator<Float64Array> {
  const count = Number(points?.attributes.recordCount);
  if (count === 0) return;
  const leaves = leavesOf(childAt(points, 'prototype'));
  const streams = COORDINATES.map((names) => names.map((name) => leaves.findIndex((leaf) => leaf.name === name)));
  const system = streams.findIndex((found) => found.slice(0, 3).every((stream) => stream >= 0));
  if (!points || system < 0) throw source.error(`the header of scan ${scan} names no coordinates.`);
  const fields = streams[system].flatMap((stream) => (stream < 0 ? [] : new Field(source, leaves[stream], stream)));
  const bits = fields.reduce((sum, field) => sum + field.bits, 0);
  if (!(count > 0 && count * Math.max(1, bits) <= 8 * pages.size))
    throw source.error(`the header of scan ${scan} claims more points than ${pages.size} bytes can hold.`);

  const [first, second, third] = fields;
  const [state, batcher] = [fields.at(3), new Batcher(notes, 'point')];
  const packets = dataPackets(source, pages, Number(points.attributes.fileOffset), leaves.length);
  for (let done = 0; done < count;) {
    const ready = Math.min(count - done, ...fields.map((field) => field.ready));
    for (const end = done + ready; done < end;) {
      const [a, b, c] = [first.take(), second.take(), third.take()];
      done++;
      if (state && state.take() !== 0) countNoReturn(notes, 'point', done);
      else if (
        system === 0
          ? batcher.add(a, b, c, done)
          : batcher.add(a * Math.cos(c) * Math.cos(b), a * Math.cos(c) * Math.sin(b), a * Math.sin(c), done)
      )
        yield batcher.flush();
    }
    if (done === count) break;
    const packet = packets.next().value;
    if (!packet) throw source.error(`scan ${scan} ends after ${done} of its ${count} points. It is cut short.`);
    for (const field of fields) {
      if (field.bits > 0) field.add(packet[field.stream]);
      if (field.bits > 0 && field.ready * field.bits > 8 * MAX_LEAD_BYTES)
        throw source.error(`the fields of scan ${scan} lie over 16 MB apart, at point ${done + 1}.`);
    }
  }
  yield batcher.flush();
}

/** The streams in each data packet of the section at a physical offset. Index packets and empty ones are passed over. */
function* dataPackets(source: ByteSource, pages: Pages, offset: number, streams: number): Generator<Buffer[], void> {
  const start = pages.logical(offset);
  const header = pages.read(start, SECTION_HEADER_BYTES);
  const damaged = (): Error => source.error(`the section of points at byte ${offset} is damaged.`);
  if (header[0] !== 1) throw damaged();
  const end = start + Number(header.readBigUInt64LE(8));
  for (let at = pages.logical(Number(header.readBigUInt64LE(16))), length; at < end; at += length) {
    const head = pages.read(at, 4);
    length = head.readUInt16LE(2) + 1;
    if (head[0] > 2 || length < 4) throw damaged();
    if (head[0] !== DATA_PACKET) continue;
    const packet = pages.read(at, length);
    let from = 6 + 2 * streams;
    if (length < from || packet.readUInt16LE(4) !== streams) throw damaged();
    const parts = Array.from({ length: streams }, (_, k) =>
      packet.subarray(from, (from += packet.readUInt16LE(6 + 2 * k))),
    );
    if (from > length) throw damaged();
    yield parts;
  }
}
