// PUBLISH at QoS 1, as section 3.3 of MQTT 3.1.1 and of MQTT 5 lays it out.
import type { Publication } from '../model/dialect';

const PUBLISH_AT_QOS_1 = 0x32;
const RETAIN = 0x01;
const CONTENT_TYPE = 0x03;
const USER_PROPERTY = 0x26;
const MAX_TEXT_BYTES = 65_535;

/** A publication that has been measured. */
export interface Packet {
  readonly publication: Publication;
  /** What follows the fixed header. */
  readonly length: number;
  readonly size: number;
  /** Only in MQTT 5. */
  readonly propertiesBytes: number | undefined;
}

const varintBytes = (value: number): number =>
  value < 2 ** 7 ? 1 : value < 2 ** 14 ? 2 : value < 2 ** 21 ? 3 : 4;

/** Infinite for what is no text that fits. */
function textBytes(text: unknown): number {
  const bytes = typeof text === 'string' ? Buffer.byteLength(text) : Infinity;
  return bytes <= MAX_TEXT_BYTES ? 2 + bytes : Infinity;
}

function measureProperties({ options: { properties = {} } }: Publication): number {
  if (Object.keys(properties).some((name) => name !== 'userProperties' && name !== 'contentType'))
    return Infinity;
  const { userProperties = {}, contentType } = properties;
  let bytes = contentType === undefined ? 0 : 1 + textBytes(contentType);
  for (const name of Object.keys(userProperties))
    bytes += 1 + textBytes(name) + textBytes(userProperties[name]);
  return bytes;
}

/** The size is infinite for a publication that `writePacket` cannot write. */
export function measurePacket(publication: Publication, hasProperties: boolean): Packet {
  const propertiesBytes = hasProperties ? measureProperties(publication) : undefined;
  const properties = propertiesBytes === undefined ? 0 : varintBytes(propertiesBytes) + propertiesBytes;
  const length = textBytes(publication.topic) + 2 + properties + publication.body.length;
  return { publication, length, size: 1 + varintBytes(length) + length, propertiesBytes };
}

function writeVarint(bytes: Buffer, start: number, value: number): number {
  let [at, rest] = [start, value];
  for (; rest > 0x7f; rest >>>= 7) bytes[at++] = 0x80 | (rest & 0x7f);
  return bytes.writeUInt8(rest, at);
}

function writeText(bytes: Buffer, at: number, text: string): number {
  const length = bytes.write(text, at + 2);
  return bytes.writeUInt16BE(length, at) + length;
}

/** Returns where the packet ends. */
export function writePacket(bytes: Buffer, start: number, packet: Packet, id: number): number {
  const { topic, body, options } = packet.publication;
  let at = bytes.writeUInt8(PUBLISH_AT_QOS_1 | (options.retain ? RETAIN : 0), start);
  at = writeText(bytes, writeVarint(bytes, at, packet.length), topic);
  at = bytes.writeUInt16BE(id, at);
  if (packet.propertiesBytes !== undefined) {
    const { userProperties = {}, contentType } = options.properties ?? {};
    at = writeVarint(bytes, at, packet.propertiesBytes);
    for (const name of Object.keys(userProperties)) {
      at = writeText(bytes, bytes.writeUInt8(USER_PROPERTY, at), name);
      at = writeText(bytes, at, String(userProperties[name]));
    }
    if (contentType !== undefined) at = writeText(bytes, bytes.writeUInt8(CONTENT_TYPE, at), contentType);
  }
  bytes.set(body, at);
  return at + body.length;
}
