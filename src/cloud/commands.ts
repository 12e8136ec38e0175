// What arrives from the cloud, as messages for a flow.
import { isUtf8 } from 'node:buffer';
import { EdgeError } from '../base/errors';
import type { Fields } from '../base/values';
import type { HubMessage } from './azure/hub';
import { parseJson } from './model/json';
import type { Incoming } from './model/message';

export type PayloadForm = 'auto' | 'json' | 'string' | 'buffer';

// Parsing more would hold up every flow.
const MAX_PARSED_BYTES = 2 ** 20;

export function readPayload(body: Buffer, form: PayloadForm): unknown {
  // A copy, since the body is part of a larger buffer that other subscribers see too.
  if (form === 'buffer') return Buffer.from(body);
  if (form === 'string') return body.toString();
  const isText = body.length <= MAX_PARSED_BYTES && isUtf8(body);
  const value = isText ? parseJson(body) : undefined;
  if (value !== undefined) return value;
  if (form === 'auto') return isText ? body.toString() : Buffer.from(body);
  const message =
    'A message from the cloud is not JSON of up to 1 MB. Correct its sender, or choose another output.';
  throw new EdgeError('INVALID_PAYLOAD', message, 'not JSON');
}

/** An empty text is a value here. */
function withoutUndefined(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}

/** All but the payload, under the names of Node-RED's own `mqtt in`. */
export function brokerFields({ topic, qos, retain, properties = {} }: Incoming): Fields {
  const { responseTopic, correlationData, contentType } = properties;
  const userProperties = properties.userProperties && { ...properties.userProperties };
  const more = { userProperties, responseTopic, correlationData, contentType };
  return { event: 'message', topic, qos, retain, ...withoutUndefined(more) };
}

export function hubFields({ input, properties }: HubMessage): Fields {
  return withoutUndefined({
    event: 'message',
    topic: input,
    messageId: properties.get('$.mid'),
    correlationId: properties.get('$.cid'),
    contentType: properties.get('$.ct'),
    userProperties: Object.fromEntries([...properties].filter(([name]) => !name.startsWith('$.'))),
  });
}

function withoutNotes(section: Fields): Fields {
  return structuredClone(
    Object.fromEntries(Object.entries(section).filter(([name]) => !name.startsWith('$'))),
  );
}

/** Without the hub's own `$` entries, so that a flow can report the payload back as it is. */
export function twinFields(desired: Fields, reported: Fields): Fields {
  const version = desired.$version;
  return { event: 'twin', payload: withoutNotes(desired), version, reported: withoutNotes(reported) };
}
