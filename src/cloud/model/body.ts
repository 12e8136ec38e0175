import { types } from 'node:util';
import { EdgeError, messageOf } from '../../base/errors';
import { quote } from '../../base/text';
import type { Fields } from '../../base/values';
import type { Outgoing } from './message';

type Body = Pick<Outgoing, 'body' | 'content'>;

/** Also true for the objects of a Function node, which have another realm's prototype. */
export function isRecord(value: unknown): value is Fields {
  const isPlain = Object.prototype.toString.call(value) === '[object Object]';
  return isPlain && typeof (value as Fields).toJSON !== 'function';
}

function unsendable(cause: string): EdgeError {
  const message = `The payload cannot be sent: ${cause}. Send text, a number, a buffer, or plain objects and arrays.`;
  return new EdgeError('INVALID_PAYLOAD', message);
}

/** JSON would turn these into nothing, or into `{}`, without a word. */
function checkPayload(payload: unknown): void {
  if (typeof payload === 'function' || typeof payload === 'symbol')
    throw unsendable(`it is a ${typeof payload}`);
  if (types.isMap(payload) || types.isSet(payload)) throw unsendable('it is a Map or a Set');
}

function asJson(value: unknown): string {
  let body: unknown;
  try {
    body = JSON.stringify(value);
  } catch (error) {
    throw unsendable(`it has no JSON form (${quote(messageOf(error), 45)})`);
  }
  if (typeof body !== 'string') throw unsendable('there is none');
  return body;
}

/** `msg.timestamp` in epoch milliseconds, if it is a time at all. */
export function timeOf({ timestamp }: Fields): number | undefined {
  const isIso = typeof timestamp === 'string' && /^\d{4}-\d\d-\d\dT/.test(timestamp);
  const time =
    typeof timestamp === 'number' || isIso || types.isDate(timestamp) ? new Date(timestamp) : undefined;
  return time && !Number.isNaN(time.getTime()) ? time.getTime() : undefined;
}

/** False for what a gate passes on from a device that must be connected to: `{}`. */
export function hasReadings({ payload }: Fields): boolean {
  if (!isRecord(payload)) return payload !== undefined;
  for (const name in payload) if (payload[name] !== undefined) return true;
  return false;
}

/** Gives the readings together with who measured them and when. A payload cannot pose as another device. */
export function envelopeFor(gatewayId: string): (message: Fields, time: number, details?: object) => Body {
  const gateway = JSON.stringify(gatewayId);
  // Messages that come in a burst share their time, and formatting it is slow.
  let [lastTime, timestamp] = [NaN, ''];
  return ({ payload, device }, time, details) => {
    checkPayload(payload);
    const values: Fields = isRecord(payload) ? payload : { value: payload };
    const deviceId = (isRecord(device) ? device.id : undefined) ?? values.deviceId ?? null;
    if (time !== lastTime) [lastTime, timestamp] = [time, new Date(time).toISOString()];
    if (
      details ||
      'deviceId' in values ||
      'gatewayId' in values ||
      'timestamp' in values ||
      typeof deviceId !== 'string'
    ) {
      return { body: asJson({ ...values, ...details, deviceId, gatewayId, timestamp }), content: 'json' };
    }
    // The same text, without the cost of copying the readings into a new object.
    const readings = asJson(values);
    const origin = `"deviceId":${asJson(deviceId)},"gatewayId":${gateway},"timestamp":"${timestamp}"}`;
    return { body: readings === '{}' ? `{${origin}` : `${readings.slice(0, -1)},${origin}`, content: 'json' };
  };
}

export function payloadBody({ payload }: Fields): Body {
  checkPayload(payload);
  if (typeof payload === 'string') return { body: payload, content: 'text' };
  // An empty message is how MQTT clears a retained one.
  if (payload === null) return { body: '', content: 'bytes' };
  if (!types.isUint8Array(payload)) return { body: asJson(payload), content: 'json' };
  return { body: Buffer.from(payload.buffer, payload.byteOffset, payload.length), content: 'bytes' };
}
