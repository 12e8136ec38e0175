// Reads a command from a flow's message.
import { EdgeError, messageOf } from '../../../base/errors';
import { fromJson } from '../../../base/json';
import { singleLine } from '../../../base/text';
import { isBlank, isObject, type Fields } from '../../../base/values';
import { asBytes, parseHex } from '../../../codec/hex';
import { parseAddress } from '../../address';
import { LONGEST_VALUE } from '../../limits';
import { parseUuid } from '../../uuid';
import { parseDecode, standardValue, valueDecoder, type ValueDecoder } from '../plans/decode';
import { fromBase64 } from '../model/fields';
import type { Target } from '../model/steps';

const ACTIONS = ['read', 'write', 'subscribe', 'unsubscribe', 'rssi', 'send'] as const;
const LONGEST_EDGE_COMMAND = 4096;

export interface ValueRequest extends Target {
  readonly decode: ValueDecoder;
  /** Whether the decoder gives named fields of its own. */
  readonly givesFields: boolean;
  readonly name: string | undefined;
}

export type Command =
  | ({ readonly action: 'read' | 'subscribe' } & ValueRequest)
  | ({ readonly action: 'write'; readonly data: Buffer; readonly withoutResponse: boolean } & Target)
  | ({ readonly action: 'unsubscribe' } & Target)
  | { readonly action: 'rssi' }
  | { readonly action: 'send'; readonly payload: unknown };

function invalid(fault: string): EdgeError {
  return new EdgeError('INVALID_COMMAND', singleLine(`Invalid command: ${fault}.`));
}

/** `fallbackAddress` serves where the message names no device. */
export function parseCommand(message: Fields, fallbackAddress?: string): { id: string; command: Command } {
  const edge = isBlank(message.action) || isBlank(message.characteristic) ? edgeCommand(message) : undefined;
  const command = edge ? edgeWrite(edge) : ownCommand(message);
  const { device } = message;
  const named = [
    edge?.device_mac_address,
    isObject(device) ? (device.id ?? device) : device,
    fallbackAddress,
  ];
  const given = named.find((each) => !isBlank(each));
  const id = typeof given === 'string' ? parseAddress(given) : undefined;
  if (id === undefined) throw invalid('msg.device.id must be a Bluetooth address, such as 54:6c:0e:52:f3:01');
  return { id, command };
}

function ownCommand(message: Fields): Command {
  const action = ACTIONS.find((each) => each === message.action);
  if (action === undefined) throw invalid(`msg.action must be one of ${ACTIONS.join(', ')}`);
  if (action === 'rssi') return { action };
  if (action === 'send') return { action, payload: message.payload };
  const target = targetOf(message, 'msg', 'characteristic', 'service');
  if (action === 'unsubscribe') return { action, ...target };
  if (action !== 'write') return { action, ...valueRequest(message, target) };
  const { withoutResponse = false } = message;
  if (typeof withoutResponse !== 'boolean') throw invalid('msg.withoutResponse must be true or false');
  return { action, ...target, data: fitting(bytesOf(message)), withoutResponse };
}

/** The payload, if it is a command of Azure IoT Edge v1's BLE module: an object, or JSON as it comes from a broker. */
function edgeCommand({ action, payload }: Fields): Fields | undefined {
  if (!isBlank(action) && action !== 'write') return undefined;
  const isText = typeof payload === 'string' || Buffer.isBuffer(payload);
  const command = isText && payload.length <= LONGEST_EDGE_COMMAND ? fromJson(payload.toString()) : payload;
  return isObject(command) && command.type === 'write_once' ? command : undefined;
}

function edgeWrite(edge: Fields): Command {
  const target = targetOf(edge, 'msg.payload', 'characteristic_uuid', 'service_uuid');
  const data = fitting(parseBase64(edge.data, 'msg.payload.data'));
  return { action: 'write', ...target, data, withoutResponse: false };
}

function targetOf(fields: Fields, place: string, characteristic: string, service: string): Target {
  const uuidAt = (name: string): string => {
    const given = fields[name];
    const uuid = typeof given === 'string' ? parseUuid(given) : undefined;
    if (uuid !== undefined) return uuid;
    throw invalid(`${place}.${name} must be a UUID of 16, 32 or 128 bits as text, such as "2a19"`);
  };
  return {
    uuid: uuidAt(characteristic),
    serviceUuid: isBlank(fields[service]) ? undefined : uuidAt(service),
  };
}

function valueRequest({ decode, name }: Fields, target: Target): ValueRequest {
  const isName = typeof name === 'string' && name.length <= 64 && !(name in Object.prototype);
  if (!isName && !isBlank(name)) throw invalid('msg.name must be up to 64 characters, such as temperature');
  try {
    const settings = parseDecode(isBlank(decode) ? 'buffer' : decode, 'msg.decode', target.uuid);
    const request = {
      ...target,
      decode: valueDecoder(settings, target.uuid),
      givesFields: settings.type === 'struct' || settings.type === 'standard',
      name: isName && name !== '' ? name : undefined,
    };
    return settings.type === 'standard' ? withMainValueNamed(request) : request;
  } catch (error) {
    throw invalid(messageOf(error).replace(/^Invalid plan: |\. Correct the plan\.$/g, ''));
  }
}

/** As in a plan, a name goes to the main value of a standard characteristic. */
function withMainValueNamed(request: ValueRequest): ValueRequest {
  const [main] = standardValue(request.uuid).names;
  const rename = ([field, value]: [string, unknown]): [string, unknown] => [
    field === main ? (request.name ?? field) : field,
    value,
  ];
  const decode = (data: Buffer): Fields =>
    Object.fromEntries(Object.entries(request.decode(data) as Fields).map(rename));
  return { ...request, decode, name: undefined };
}

function bytesOf({ payload, encoding }: Fields): Buffer {
  if (typeof payload === 'string') {
    if (isBlank(encoding) || encoding === 'utf8') return Buffer.from(payload);
    if (encoding === 'hex') return parseHex(payload);
    if (encoding === 'base64') return parseBase64(payload, 'msg.payload');
    throw invalid('msg.encoding must be utf8, hex or base64');
  }
  const bytes = asBytes(typeof payload === 'number' || typeof payload === 'boolean' ? [+payload] : payload);
  if (bytes) return bytes;
  throw invalid('msg.payload must be a Buffer, text, true, false, or one or a list of numbers from 0 to 255');
}

function parseBase64(given: unknown, place: string): Buffer {
  const bytes = typeof given === 'string' ? fromBase64(given) : undefined;
  if (bytes) return bytes;
  throw invalid(`${place} must be base64, such as AQ== for the byte 1`);
}

/** A copy, as the flow may change its buffer while the command waits. */
function fitting(bytes: Buffer): Buffer {
  if (bytes.length <= LONGEST_VALUE) return Buffer.from(bytes);
  throw invalid(
    `a write holds up to ${LONGEST_VALUE} bytes, not ${bytes.length}. For a serial port use send`,
  );
}
