// Eddystone: service data whose first four bits give the kind of frame. Numbers are big-endian.
import { dataOfService } from '../advert-data';
import type { Decoded, Decoder } from '../decoder';
import type { AdvertFormat } from '../format';
import { readings, unless } from '../readings';

export const EDDYSTONE_SERVICE = 'feaa';

// One beacon takes turns with several kinds of frame, so they share a model.
const model = 'Eddystone';
const SCHEMES = ['http://www.', 'https://www.', 'http://', 'https://'];
const DOMAINS = ['.com', '.org', '.edu', '.net', '.info', '.biz', '.gov'];
const ABBREVIATIONS = [...DOMAINS.map((domain) => `${domain}/`), ...DOMAINS];
const NO_SENSOR = -0x8000;
const EDDYSTONE = {
  kind: 'beacon',
  // A beacon that sends an iBeacon frame as well goes by its Eddystone frames.
  priority: 2,
  matches: { serviceData: [EDDYSTONE_SERVICE] },
} as const;

export const eddystoneUid: AdvertFormat = {
  ...EDDYSTONE,
  name: 'eddystoneUid',
  label: 'Eddystone UID',
  devices: [{ readings: '`namespace`, `instance`, `txPower`' }],
  decode: decodeFrame(0, readUid),
};

export const eddystoneUrl: AdvertFormat = {
  ...EDDYSTONE,
  name: 'eddystoneUrl',
  label: 'Eddystone URL',
  devices: [{ readings: '`url`, `txPower`' }],
  decode: decodeFrame(1, readUrlFrame),
};

export const eddystoneTlm: AdvertFormat = {
  ...EDDYSTONE,
  name: 'eddystoneTlm',
  label: 'Eddystone TLM',
  devices: [
    {
      readings:
        '`batteryVoltage` (mV, 0 without a battery), `temperature`, `advCnt`, `secCnt` (tenths of a second)',
    },
  ],
  decode: decodeFrame(2, readTelemetry),
};

export const eddystoneEid: AdvertFormat = {
  ...EDDYSTONE,
  name: 'eddystoneEid',
  label: 'Eddystone EID',
  devices: [{ readings: '`eid`, `txPower`' }],
  decode: decodeFrame(3, readEid),
};

function decodeFrame(type: number, read: (data: Buffer) => Decoded | undefined): Decoder {
  return (advert) => {
    const data = dataOfService(advert, EDDYSTONE_SERVICE);
    return data?.length && data.readUInt8(0) >> 4 === type ? read(data) : undefined;
  };
}

/** The address in a URL frame, or `undefined` for any other frame. */
export function readUrl(data: Buffer): string | undefined {
  if (data.length < 4 || data.readUInt8(0) >> 4 !== 1) return undefined;
  let url = SCHEMES[data.readUInt8(2)];
  if (url === undefined) return undefined;
  for (const byte of data.subarray(3))
    url += ABBREVIATIONS[byte] ?? (byte < 0x80 ? String.fromCharCode(byte) : '\ufffd');
  return url;
}

function readUid(data: Buffer): Decoded | undefined {
  // Many beacons leave out the two reserved bytes at the end.
  if (data.length < 18) return undefined;
  const namespace = data.toString('hex', 2, 12);
  const instance = data.toString('hex', 12, 18);
  const payload = {
    txPower: data.readInt8(1),
    namespace: namespace.toUpperCase(),
    instance: instance.toUpperCase(),
  };
  return { format: 'eddystoneUid', model, payload, beaconId: `eddystoneuid:${namespace}:${instance}` };
}

function readUrlFrame(data: Buffer): Decoded | undefined {
  const url = readUrl(data);
  if (url === undefined) return undefined;
  return { format: 'eddystoneUrl', model, payload: { txPower: data.readInt8(1), url } };
}

function readTelemetry(data: Buffer): Decoded | undefined {
  // Version 1 is encrypted for the beacon's owner.
  if (data.length < 14 || data[0] !== 0x20 || data[1] !== 0) return undefined;
  const payload = readings({
    batteryVoltage: data.readUInt16BE(2),
    temperature: unless(NO_SENSOR, data.readInt16BE(4), 256),
    advCnt: data.readUInt32BE(6),
    secCnt: data.readUInt32BE(10),
  });
  return { format: 'eddystoneTlm', model, payload };
}

function readEid(data: Buffer): Decoded | undefined {
  if (data.length < 10) return undefined;
  return {
    format: 'eddystoneEid',
    model,
    payload: { txPower: data.readInt8(1), eid: data.toString('hex', 2, 10) },
  };
}
