// Writes E57 files as ASTM E2807 lays them out, with none of the reader's code.
const [PAGE, PAYLOAD] = [1024, 1020];
const physical = (logical) => logical + 4 * Math.floor(logical / PAYLOAD);

function checksum(bytes) {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  }
  return ~crc >>> 0;
}

function streamOf({ type, precision, minimum, maximum, scale = 1, offset = 0 }, values) {
  if (type === 'Float') return Buffer.from((precision === 'single' ? Float32Array : Float64Array).from(values).buffer);
  const bits = maximum === minimum ? 0 : (maximum - minimum).toString(2).length;
  const packed = values.reduceRight(
    (sum, value) => (sum << BigInt(bits)) | BigInt(Math.round((value - offset) / scale) - minimum),
    0n,
  );
  const length = Math.ceil((bits * values.length) / 8);
  return Buffer.from(Array.from({ length }, (_, k) => Number((packed >> BigInt(8 * k)) & 255n)));
}

/** Each packet takes `step` bytes of each stream, so values are cut in two and the streams drift apart. */
function section({ fields, records }, start, step) {
  const streams = Object.values(fields).map((field, k) =>
    streamOf(
      field,
      records.map((record) => record[k]),
    ),
  );
  const packets = [];
  for (let at = 0; streams.some(({ length }) => length > at); at += step) {
    const parts = streams.map((stream) => stream.subarray(at, at + step));
    const head = Buffer.from(Uint16Array.of(1, 0, parts.length, ...parts.map(({ length }) => length)).buffer);
    const body = Buffer.concat([head, ...parts]);
    const packet = Buffer.concat([body], 4 * Math.ceil(body.length / 4));
    packet.writeUInt16LE(packet.length - 1, 2);
    packets.push(packet);
  }
  const bytes = Buffer.concat([Buffer.alloc(32), ...packets]);
  [1, bytes.length, physical(start + 32)].forEach((value, k) => bytes.writeBigUInt64LE(BigInt(value), 8 * k));
  return bytes;
}

const structure = (name, inner) => `<${name} type="Structure">${inner}</${name}>`;
const text = (name, value) => `<${name} type="String"><![CDATA[${value}]]></${name}>`;
const floats = (name, letters, values) =>
  structure(name, values.map((value, k) => `<${letters[k]} type="Float">${value}</${letters[k]}>`).join(''));

function scanXml({ fields, records, rotation, translation }, start) {
  const leaves = Object.entries(fields).map(
    ([name, field]) =>
      `<${name} ${Object.entries(field)
        .map(([key, value]) => `${key}="${value}"`)
        .join(' ')}/>`,
  );
  const pose = rotation && floats('rotation', 'wxyz', rotation) + floats('translation', 'xyz', translation);
  return structure(
    'vectorChild',
    `${text('guid', start)}${pose ? structure('pose', pose) : ''}` +
      `<points type="CompressedVector" fileOffset="${physical(start)}" recordCount="${records.length}">` +
      `${structure('prototype', leaves.join(''))}<codecs type="Vector" allowHeterogeneousChildren="1"/></points>`,
  );
}

/** A scan has `fields`, by name, and `records`, and may have a `rotation` as w, x, y, z with a `translation`. */
export function e57File(scans, step = 101) {
  const [parts, children] = [[Buffer.alloc(48)], []];
  const end = () => parts.reduce((sum, { length }) => sum + length, 0);
  for (const scan of scans) {
    children.push(scanXml(scan, end()));
    parts.push(section(scan, end(), step));
  }
  const xml = Buffer.from(
    '<?xml version="1.0" encoding="UTF-8"?>\n<e57Root type="Structure" xmlns="http://www.astm.org/COMMIT/E57/2010-e57-v1.0">' +
      `${text('formatName', 'ASTM E57 3D Imaging Data File')}${text('guid', 'file')}` +
      '<versionMajor type="Integer">1</versionMajor><versionMinor type="Integer">0</versionMinor>' +
      `<data3D type="Vector" allowHeterogeneousChildren="1">${children.join('')}</data3D></e57Root>`,
  );
  const pages = Math.ceil((end() + xml.length) / PAYLOAD);
  parts[0].write('ASTM-E57\x01');
  [pages * PAGE, physical(end()), xml.length, PAGE].forEach((value, k) =>
    parts[0].writeBigUInt64LE(BigInt(value), 16 + 8 * k),
  );
  const [logical, file] = [Buffer.concat([...parts, xml], pages * PAYLOAD), Buffer.alloc(pages * PAGE)];
  for (let page = 0; page < pages; page++) {
    const payload = logical.subarray(page * PAYLOAD, (page + 1) * PAYLOAD);
    payload.copy(file, page * PAGE);
    file.writeUInt32BE(checksum(payload), page * PAGE + PAYLOAD);
  }
  return file;
}
